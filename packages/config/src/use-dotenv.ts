// `useDotenv: true`, with the framework's own rules, so that a script sees the values that a deployment gets.
import { join } from 'node:path';
import { StagekitError } from '@stagekit/core/internal';
import { frameworkFileName, hasExportMark, type FrameworkFile } from '@stagekit/envfile/internal';
import { readEnvText } from '@stagekit/envfile/internal/read';
import { expandAsFramework } from '@stagekit/envfile/internal/host-expansion';
import { parse } from 'dotenv';
import type { Env } from './options.js';

/** The stage's file or else `.env`, and its variables. The shell's values win. */
export function frameworkDotenv(
  dir: string,
  stage: string,
  shell: Env,
): { file: FrameworkFile; values: Env } | undefined {
  const file = frameworkFileName(dir, stage);
  if (file === undefined) return undefined;
  const text = readEnvText(join(dir, file), file) ?? '';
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
  const values = Object.fromEntries(written);
  return { file: { path: join(dir, file), isExported: hasExportMark(text), shell: { ...shell, ...values } }, values };
}
