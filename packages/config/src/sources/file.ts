import { relative, resolve } from 'node:path';
import { toPlainData } from '@stagekit/core/internal/util/documents';
import { isPresent } from '@stagekit/envfile/internal';
import { readDocument } from '@stagekit/core/internal/util/documents';
import type { Options } from '../options.js';
import { extensionOf } from '../paths.js';
import { awaited, loadScript, scriptContext } from '../scripts.js';
import { mayHoldVariables } from '@stagekit/core/internal/host/variable-syntax';
import type { Steps } from '../variables/scheduler.js';
import { isGiven, textOf, type Answer, type Request, type Source } from '../variables/source.js';

interface Setting {
  dir: string;
  options: Options;
  /** Runs users' code with the environment that the framework would give it. */
  inEnvironment: <Result>(run: () => Result) => Result;
}

const isScript = (path: string): boolean => ['.js', '.cjs'].includes(extensionOf(path));

/** `${file(path):address}`. Each file is read once. */
export function fileSource({ dir, options, inEnvironment }: Setting): Source {
  const contents = new Map<string, { content: unknown } | { error: unknown }>();

  function read(path: string, name: string): unknown {
    if (!isScript(path)) return readDocument(path, name);
    return isPresent(path) ? (inEnvironment(() => loadScript(path, name)) ?? null) : undefined;
  }

  function contentOf(path: string, name: string): unknown {
    let known = contents.get(path);
    try {
      known ??= { content: read(path, name) };
    } catch (error) {
      known = { error };
    }
    contents.set(path, known);
    if ('error' in known) throw known.error;
    return known.content;
  }

  function* settled(value: unknown, name: string, request: Request): Steps<unknown> {
    const call = value as (context: unknown) => unknown;
    const result = typeof value === 'function' ? inEnvironment(() => call(scriptContext(request, options))) : value;
    return yield* awaited(result, name, request);
  }

  return function* (request): Steps<Answer> {
    const path = resolve(dir, textOf(request.params?.[0], '${file(settings.yml)}'));
    const file = relative(dir, path);
    const content = contentOf(path, file);
    if (content === undefined) return { value: null, absence: () => `There is no file ${file}.` };
    const hasAddress = isGiven(request.address);
    const address = hasAddress ? textOf(request.address, '${file(settings.yml):name}') : '';
    let value = yield* settled(content, file, request);
    for (const key of hasAddress ? address.split('.') : []) {
      if (mayHoldVariables(value)) value = yield* request.expand(value);
      if (value === null || value === undefined) break;
      // A script's value can be a class instance, whose getters are inherited.
      const isThere = isScript(path) ? !(key in Object.prototype) : false;
      value = isThere || Object.hasOwn(value, key) ? (value as Record<string, unknown>)[key] : undefined;
      value = yield* settled(value, file, request);
    }
    const absence = (): string => (hasAddress ? `${file} has no ${address}.` : `${file} is empty.`);
    return { value: isScript(path) ? toPlainData(value, file) : value, file, absence };
  };
}
