import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { codeOf, isRecord, nameOf, StagekitError, valueAt } from '@stagekit/core/internal';
import * as dotenv from 'dotenv';
import type { Entry } from './entry.js';
import { toText } from './to-text.js';

function failure(parser: string, cause: unknown): StagekitError {
  const { message, stack = '' } = cause as Partial<Error>;
  const frame = /^\s+at (?!JSON\.)(.*)/m.exec(stack)?.[1] ?? 'an unknown place';
  // JSON's and YAML's own messages quote the text around a fault.
  const quotesInput = nameOf(cause) === 'SyntaxError' || nameOf(cause) === 'YAMLException';
  const reason = quotesInput ? `${nameOf(cause) ?? ''} at ${frame}` : (message ?? String(cause)).split('\n', 1).join();
  const hint = codeOf(cause) === 'MODULE_NOT_FOUND' ? ' Its path is relative to the service.' : '';
  return new StagekitError('ENV_PARSER_FAILED', `custom.dotenv.dotenvParser (${parser}) failed: ${reason}.${hint}`, {
    cause,
  });
}

/** Calls the user's `dotenvParser` as the replaced plugin does. */
export function runCustomParser(dir: string, parser: string, files: string[]): Entry[] {
  // A parser reads its paths from the working directory, which under the framework is the service's.
  const paths = process.cwd() === dir ? files : files.map((file) => resolve(dir, file));
  let result: unknown;
  try {
    const loaded: unknown = createRequire(join(dir, 'serverless.js'))(resolve(dir, parser));
    const parse = (valueAt(loaded, 'default') ?? loaded) as (input: object) => unknown;
    result = parse({ dotenv, paths });
  } catch (cause) {
    throw failure(parser, cause);
  }
  if (!isRecord(result) || typeof result.then === 'function') {
    throw new StagekitError(
      'ENV_PARSER_FAILED',
      `custom.dotenv.dotenvParser (${parser}) must return an object of variables, and not a promise of one.`,
    );
  }
  return Object.entries(result)
    .filter(([, value]) => value !== undefined && value !== null)
    .map(([name, value]) => ({ name, value: toText(name, value, { file: parser }), kind: 'literal' }));
}
