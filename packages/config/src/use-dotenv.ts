// `useDotenv: true`, with the framework's own rules, so that a script sees the values that a deployment gets.
import { join } from 'node:path';
import { StagekitError } from '@stagekit/core/internal';
import { readTextFile } from '@stagekit/core/internal/util/files';
import { isPresent } from '@stagekit/envfile/internal';
import { expandAsFramework } from '@stagekit/envfile/internal/host-expansion';
import { parse } from 'dotenv';
import { MAX_FILE_BYTES } from './documents.js';
import type { Env } from './options.js';

/** The stage's file or else `.env`, and its variables. The shell's values win. */
export function frameworkDotenv(dir: string, stage: string, shell: Env): { file: string; values: Env } | undefined {
  const file = [`.env.${stage}`, '.env'].find((name) => isPresent(join(dir, name)));
  if (file === undefined) return undefined;
  const text = readTextFile(join(dir, file), { maxBytes: MAX_FILE_BYTES, name: file }) ?? '';
  const written = new Map(Object.entries(parse(text)));
  const raw = (name: string): string | undefined => (Object.hasOwn(shell, name) ? shell[name] : written.get(name));
  for (const name of written.keys()) {
    const value = expandAsFramework(raw(name) ?? '', raw, (other) => written.get(other));
    if (value === undefined) {
      const message = `${name} in ${file} refers to itself, or expands without end. Write a $ as \\$.`;
      throw new StagekitError('ENV_EXPANSION', message);
    }
    written.set(name, value);
  }
  return { file, values: Object.fromEntries(written) };
}
