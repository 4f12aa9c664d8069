// The configuration as the user wrote it. Before plugins load, the host has resolved most variables in place and
// filled in defaults, so only the files can tell where a value came from.
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { MAX_FILE_BYTES, readDocument } from '../util/documents.js';
import { readStartOf } from '../util/files.js';
import { memo } from '../util/memo.js';
import { isRecord, valueAt } from '../util/values.js';
import { isScript } from './written-text.js';
import type { Serverless } from './types.js';
import { mayHoldVariables, parseVariables } from './variable-syntax.js';
import type { Literal, Lookup, Operand, Piece, Variable } from './variable-syntax.js';

/** A value, and the absolute path of the file that it stands in. */
export interface WrittenValue {
  value: unknown;
  file: string;
}

export interface WrittenVariable extends Variable {
  file: string;
}

/** Stands for a value that only running the user's code, or asking another source, would give. */
export const UNKNOWN = Symbol('unknown');

// The host refuses a circle, so this only bounds the work.
const MOST_STEPS = 100;

const isLookup = (choice: Lookup | Literal): choice is Lookup => 'source' in choice;

/** None for a value that is no text, or whose variables the host would refuse. */
export function piecesOf(value: unknown): Piece[] {
  try {
    return mayHoldVariables(value) ? parseVariables(value) : [];
  } catch {
    return [];
  }
}

function contentOf(path: string): unknown {
  try {
    if (!isScript(path)) return readDocument(path, path);
    // The host has loaded it already, and works on a copy.
    const load = createRequire(path);
    const exported: unknown = load.cache[load.resolve(path)]?.exports ?? UNKNOWN;
    return valueAt(exported, 'default') ?? exported;
  } catch {
    // It is the host's file to complain about.
    return undefined;
  }
}

export class WrittenService {
  readonly file: string;
  readonly #serverless: Serverless;
  readonly #contentOf = memo(contentOf);
  readonly #linesOf = memo((file: string) => readStartOf(file, MAX_FILE_BYTES).split(/\r\n?|\n/));

  constructor(serverless: Serverless) {
    this.#serverless = serverless;
    this.file = resolve(serverless.serviceDir, serverless.configurationFilename);
  }

  /** What is written at a path, through `${self:…}`, `${file(…)}` and `${param:…}`. */
  at(path: readonly string[], steps = 0): WrittenValue {
    return this.#below({ value: this.#contentOf(this.file), file: this.file }, path, steps);
  }

  /** Whether a variable has any part in the value at a path, so that another stage may have another value. */
  isVariableAt(path: readonly string[]): boolean {
    let value = this.#contentOf(this.file);
    for (const key of path) if (isRecord(value)) value = valueAt(value, key);
    return value === UNKNOWN || JSON.stringify(value ?? null).includes('${');
  }

  /** The files that hold a text or a part of it, at or below a written value. */
  filesBehind(written: WrittenValue, steps = 0): string[] {
    const { value, file } = written;
    if (value === undefined || value === null || steps > MOST_STEPS) return [];
    if (typeof value === 'object') {
      return Object.values(value).flatMap((item: unknown) => this.filesBehind({ value: item, file }, steps + 1));
    }
    const variables = piecesOf(value).filter((piece) => typeof piece === 'object');
    if (variables.length === 0) return [file];
    return variables
      .flatMap(({ choices }) => choices.filter(isLookup))
      .flatMap((lookup) => {
        if (lookup.source === 'dotenv') return this.#fileOf(lookup) ?? [];
        const target = this.#follow(lookup, steps);
        return target ? this.filesBehind(target, steps + 1) : [];
      });
  }

  /** The look-ups that may give a variable its value: its own, and those in the texts that it leads to. */
  lookupsBehind({ choices }: Variable, seen = new Set<string>()): Lookup[] {
    return choices.filter(isLookup).flatMap((lookup) => {
      const text = this.#textBehind(lookup);
      if (text === undefined || seen.has(text)) return [lookup];
      seen.add(text);
      const variables = piecesOf(text).filter((piece) => typeof piece === 'object');
      return [lookup, ...variables.flatMap((variable) => this.lookupsBehind(variable, seen))];
    });
  }

  /** Every variable in the configuration and in the files that it reads, nested ones included. */
  variables(): WrittenVariable[] {
    const found: WrittenVariable[] = [];
    const files = new Set([this.file]);
    const seen = new Set<object>();
    const visitPieces = (pieces: Piece[], file: string): void => {
      for (const variable of pieces.filter((piece) => typeof piece === 'object')) {
        found.push({ ...variable, file });
        for (const lookup of variable.choices.filter(isLookup)) {
          const included = lookup.source === 'file' ? this.#fileOf(lookup) : undefined;
          if (included !== undefined) files.add(included);
          for (const operand of [lookup.address, ...(lookup.params ?? [])]) {
            if (operand && 'pieces' in operand) visitPieces(operand.pieces, file);
          }
        }
      }
    };
    const visit = (value: unknown, file: string): void => {
      visitPieces(piecesOf(value), file);
      if (typeof value !== 'object' || value === null || seen.has(value)) return;
      seen.add(value);
      for (const item of Object.values(value)) visit(item, file);
    };
    for (const file of files) visit(this.#contentOf(file), file);
    return found;
  }

  /** The absolute paths of the files that `${file(…)}` reads. */
  includedFiles(): string[] {
    const lookups = this.variables().flatMap(({ choices }) => choices.filter(isLookup));
    return lookups.flatMap((lookup) => (lookup.source === 'file' ? (this.#fileOf(lookup) ?? []) : []));
  }

  /** Where a variable stands, each as in `:12`. One that quoting or folding has respelt gets no number. */
  linesOf({ written, file }: WrittenVariable): string[] {
    const lines = this.#linesOf(file).flatMap((line, index) =>
      line.includes(written) && !/^\s*(#|\/\/)/.test(line) ? `:${index + 1}` : [],
    );
    return lines.length > 0 ? lines : [''];
  }

  /** An address or argument as text, if the host has resolved the variables in it. */
  textOf(operand: Operand | undefined): string | undefined {
    if (!operand) return undefined;
    const parts =
      'literal' in operand
        ? [operand.literal]
        : operand.pieces.map((piece) => (typeof piece === 'string' ? piece : this.#resolved(piece)));
    return parts.every((part) => typeof part === 'string' || typeof part === 'number') ? parts.join('') : undefined;
  }

  get #stage(): string {
    const { processedInput, service } = this.#serverless;
    return String(processedInput.options.stage ?? service.provider.stage ?? 'dev');
  }

  #fileOf({ params = [] }: Lookup): string | undefined {
    const path = this.textOf(params[0]);
    return path === undefined ? undefined : resolve(this.#serverless.serviceDir, path);
  }

  #below(start: WrittenValue, path: readonly string[], steps: number): WrittenValue {
    let { value, file } = this.#settled(start, steps);
    for (const key of path) {
      if (value === UNKNOWN) break;
      const inside = Array.isArray(value) ? (value as unknown[])[Number(key)] : valueAt(value, key);
      ({ value, file } = this.#settled({ value: inside, file }, steps));
    }
    return { value, file };
  }

  /** Where a value that is one whole variable leads. A variable of any other source stays as it is written. */
  #settled(written: WrittenValue, steps: number): WrittenValue {
    const { value, file } = written;
    if (typeof value === 'function' || value instanceof Promise || steps > MOST_STEPS) return { value: UNKNOWN, file };
    const [only, ...rest] = piecesOf(value);
    if (typeof only !== 'object' || rest.length > 0) return written;
    for (const choice of only.choices) {
      if (!isLookup(choice)) return { value: choice.literal, file };
      const target = this.#follow(choice, steps);
      if (target?.value !== undefined && target.value !== null) return target;
      const isUnset = ['opt', 'env'].includes(choice.source) && (this.#resolvedChoice(choice) ?? null) === null;
      if (!target && !isUnset) return written;
    }
    return { value: undefined, file };
  }

  /** `${self:custom.db.password}` leads to the text at `custom.db`, when a variable there gives the whole map. */
  #textBehind(lookup: Lookup): string | undefined {
    const path = this.textOf(lookup.address)?.split('.') ?? [];
    for (let length = path.length; length > 0; length--) {
      const { value } = this.#follow({ ...lookup, address: { literal: path.slice(0, length).join('.') } }, 0) ?? {};
      if (value !== undefined) return typeof value === 'string' ? value : undefined;
    }
    return undefined;
  }

  /** Undefined for a source that reads none of the service's files. */
  #follow(lookup: Lookup, steps: number): WrittenValue | undefined {
    const address = this.textOf(lookup.address);
    const path = address?.split('.') ?? [];
    if (lookup.address && address === undefined) return undefined;
    if (lookup.source === 'self') return this.at(path, steps + 1);
    if (lookup.source === 'param' && address !== undefined) {
      const own = this.at(['params', this.#stage, address], steps + 1);
      return own.value === undefined ? this.at(['params', 'default', address], steps + 1) : own;
    }
    const file = lookup.source === 'file' ? this.#fileOf(lookup) : undefined;
    return file === undefined ? undefined : this.#below({ value: this.#contentOf(file), file }, path, steps + 1);
  }

  #resolved({ choices }: Variable): unknown {
    return choices.map((choice) => this.#resolvedChoice(choice)).find((value) => (value ?? null) !== null);
  }

  #resolvedChoice(choice: Lookup | Literal): unknown {
    if (!isLookup(choice)) return choice.literal;
    const { configurationInput, processedInput, service } = this.#serverless;
    const address = this.textOf(choice.address) ?? '';
    const { params } = configurationInput;
    if (choice.source === 'self') return valueAt(configurationInput, ...address.split('.'));
    if (choice.source === 'opt') return processedInput.options[address];
    if (choice.source === 'env') return process.env[address];
    if (choice.source === 'sls' && address === 'stage') return this.#stage;
    if (choice.source === 'aws' && address === 'region') return service.provider.region;
    if (choice.source === 'param') return valueAt(params, this.#stage, address) ?? valueAt(params, 'default', address);
    const value = this.#follow(choice, 0)?.value;
    return isRecord(value) || mayHoldVariables(value) ? undefined : value;
  }
}
