// Inputs and outputs are stored with the names of environment variables in place of their values.
import { scryptSync } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { StagekitError } from '@stagekit/core/internal';
import { revealingTexts, type Secrets } from '../environment.js';
import type { Values } from '../types.js';

/** `mark` tells whether the variable still has the value that it had. */
type Part = string | { env: string; mark: string };

export interface Sealed {
  plain: Values;
  /** The JSON text of the other values, in parts. */
  fromEnv?: Record<string, Part[]>;
}

/** An input is made of the files' own text, of one variable of the environment, or of anything else. */
export type Origin = 'file' | 'variable' | 'mixed';
export type Origins = ReadonlyMap<string, Origin>;

const isLone = (parts: Part[]): boolean => parts.length === 3 && parts[0] === '"' && parts[2] === '"';

const asInJson = (value: string): string => JSON.stringify(value).slice(1, -1);

/** An input that is declared as a number holds "2.50" as 2.5, and "007" as 7. */
function spellingsOf(value: string): string[] {
  const isNumber = value.trim() !== '' && Number.isFinite(Number(value));
  return [...new Set([value, ...(isNumber ? [String(Number(value))] : [])])];
}

export const holdsSecret = (text: string, secrets: Secrets): boolean =>
  revealingTexts(secrets).some(([, value]) => value !== '' && text.includes(value));

export function changedKeys(before: Sealed, now: Sealed): string[] {
  const flat = ({ plain, fromEnv }: Sealed): Values => ({ ...plain, ...fromEnv });
  const [one, other] = [flat(before), flat(now)];
  return Object.keys({ ...one, ...other }).filter((name) => !isDeepStrictEqual(one[name], other[name]));
}

export class Sealer {
  readonly #marks = new Map<string, string>();

  constructor(
    readonly salt: string,
    readonly getEnv: (name: string) => string | undefined,
  ) {}

  /** Short and slow, so that it is of little use for guessing the value. */
  #markOf(value: string): string {
    const mark = this.#marks.get(value) ?? scryptSync(value, this.salt, 4, { N: 4096 }).toString('hex');
    this.#marks.set(value, mark);
    return mark;
  }

  #partsOf(json: string, secrets: [string, string][]): Part[] {
    let parts: Part[] = [json];
    for (const [env, value] of secrets) {
      parts = parts.flatMap((part) =>
        typeof part === 'string'
          ? part
              .split(asInJson(value))
              .flatMap((text, index) => (index === 0 ? [text] : [{ env, mark: this.#markOf(value) }, text]))
          : [part],
      );
    }
    return parts;
  }

  /** With `origins`, a value that equals a variable by chance is not taken for that variable. */
  seal(values: Values, secrets: Secrets, origins?: Origins): Sealed {
    const longestFirst = [...secrets]
      .filter(([, value]) => value !== '')
      .flatMap(([env, value]) => spellingsOf(value).map((text): [string, string] => [env, text]))
      .sort(([, one], [, other]) => other.length - one.length);
    const all = Object.entries(values)
      .filter(([, value]) => value !== undefined)
      .map(([key, value]) => {
        const origin = origins && (origins.get(key) ?? 'mixed');
        const parts = this.#partsOf(JSON.stringify(value), origin === 'file' ? [] : longestFirst);
        // With one more part it is not lone, and so will not follow the variable.
        return { key, value, parts: origin === 'mixed' && isLone(parts) ? [...parts, ''] : parts };
      });
    const sealed = all.filter(({ parts }) => parts.length > 1);
    return {
      plain: Object.fromEntries(
        all.filter(({ parts }) => parts.length === 1).map(({ key, value }) => [key, structuredClone(value)]),
      ),
      ...(sealed.length > 0 && { fromEnv: Object.fromEntries(sealed.map(({ key, parts }) => [key, parts])) }),
    };
  }

  /** The variables of a stored value that are set now. */
  secretsOf(sealed: Sealed | undefined): [string, string][] {
    return Object.values(sealed?.fromEnv ?? {})
      .flat()
      .flatMap((part): [string, string][] =>
        typeof part === 'string' ? [] : [[part.env, this.getEnv(part.env) ?? '']],
      );
  }

  /**
   * A value whose variable is unset or has changed throws when it is read, so only code that needs it is stopped.
   * With `onRenewed`, a value that is one variable and nothing else, as a token is, follows that variable.
   */
  unseal(sealed: Sealed, subject: string, onRenewed?: (variable: string) => void): Values {
    const values = structuredClone(sealed.plain);
    for (const [key, parts] of Object.entries(sealed.fromEnv ?? {})) {
      const textOf = (part: Part): string => {
        if (typeof part === 'string') return part;
        const value = this.getEnv(part.env);
        const same = (value === undefined ? [] : spellingsOf(value)).find((text) => this.#markOf(text) === part.mark);
        if (same !== undefined) return asInJson(same);
        if (value !== undefined && isLone(parts) && onRenewed) {
          onRenewed(part.env);
          return asInJson(value);
        }
        throw new StagekitError(
          'ENV_NEEDED',
          `${subject}.${key} was made from \${env.${part.env}}, which is not stored. Set ${part.env} as it was at the last deploy.`,
        );
      };
      const set = (value: unknown): void => void Object.defineProperty(values, key, { value, writable: true });
      Object.defineProperty(values, key, {
        enumerable: true,
        configurable: true,
        set,
        get: (): unknown => JSON.parse(parts.map(textOf).join('')),
      });
    }
    return values;
  }
}
