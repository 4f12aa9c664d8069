import { delimiter, join } from 'node:path';
import type { FunctionCode } from './runner.js';

/** A list such as PATH: the given folders of each layer, as Lambda has them under /opt, and then `rest`. */
export const searchPath = ({ layers }: FunctionCode, folders: string[], rest: string | undefined): string =>
  [...folders.flatMap((folder) => layers.map((layer) => join(layer, folder))), rest].filter(Boolean).join(delimiter);

/** The function with further folders of its layers on one search path. */
export function withLayerPath(code: FunctionCode, variable: string, folders: string[]): FunctionCode {
  if (code.layers.length === 0) return code;
  return {
    ...code,
    environment: { ...code.environment, [variable]: searchPath(code, folders, code.environment[variable]) },
  };
}
