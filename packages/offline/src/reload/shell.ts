// Env files have been loaded into process.env by now. A new reading must not take their old values for the shell's.
import { readFileSync } from 'node:fs';
import { parseEnv } from 'node:util';
import { MEGABYTE, readTextFile } from '@stagekit/core/internal/util/files';
import { splitOnce } from '../events/request.js';

/** The environment with which this process started. Only Linux keeps it. */
function environmentAtStart(): NodeJS.ProcessEnv | undefined {
  try {
    const entries = readFileSync('/proc/self/environ', 'utf8').split('\0');
    return Object.fromEntries(entries.filter(Boolean).map((entry) => splitOnce(entry, '=')));
  } catch {
    return undefined;
  }
}

function entriesOf(path: string): { name: string; value: string }[] {
  try {
    const values = parseEnv(readTextFile(path, { maxBytes: MEGABYTE }) ?? '') as Record<string, string>;
    return Object.entries(values).map(([name, value]) => ({ name, value }));
  } catch {
    // No loader has got values out of it either.
    return [];
  }
}

/** `environment` without what the files can have put there: their own values, and any value that they expand. */
export function withoutFileValues(environment: NodeJS.ProcessEnv, envFiles: string[]): NodeJS.ProcessEnv {
  const loaded = envFiles
    .flatMap(entriesOf)
    .filter(({ name, value }) => environment[name] === value || value.includes('$'));
  const names = new Set(loaded.map(({ name }) => name));
  return Object.fromEntries(Object.entries(environment).filter(([name]) => !names.has(name)));
}

export const shellEnvironment = (envFiles: string[]): NodeJS.ProcessEnv =>
  environmentAtStart() ?? withoutFileValues(process.env, envFiles);
