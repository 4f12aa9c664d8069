import { readFileSync, statSync } from 'node:fs';
import { cloudFormationSchema, parseJson, parseYaml, toPlainData } from '@stagekit/core/internal/util/documents';
import { MEGABYTE, readTextFile } from '@stagekit/core/internal/util/files';
import { extensionOf } from './paths.js';

export const MAX_FILE_BYTES = 10 * MEGABYTE;

/** A text file is itself the value, which must be the one that the framework deploys. */
function withOwnLineEnds(path: string, text: string): string {
  const bytes = statSync(path).isFile() ? readFileSync(path) : undefined;
  return bytes?.includes('\r\n') ? new TextDecoder().decode(bytes) : text;
}

/** YAML or JSON as plain data, any other file as its text, and undefined when there is no file. */
export function readDocument(path: string, name: string): unknown {
  const text = readTextFile(path, { maxBytes: MAX_FILE_BYTES, name });
  const extension = extensionOf(path);
  if (text === undefined) return undefined;
  if (extension === '.json' || extension === '.tfstate') return toPlainData(parseJson(text, name), name);
  if (extension !== '.yml' && extension !== '.yaml') return withOwnLineEnds(path, text);
  return toPlainData(parseYaml(text, name, cloudFormationSchema), name) ?? null;
}
