// Env files have been loaded into process.env by now. A new reading must not take their old values for the shell's.
import { readFileSync } from 'node:fs';
import { readEnvFile } from '@stagekit/envfile/internal/read';

/** The environment with which this process started. Only Linux keeps it. */
function environmentAtStart(): NodeJS.ProcessEnv | undefined {
  try {
    const entries = readFileSync('/proc/self/environ', 'utf8').split('\0');
    return Object.fromEntries(
      entries.flatMap((entry) => [/^([^=]+)=(.*)$/s.exec(entry)?.slice(1) ?? []].filter(({ length }) => length)),
    ) as NodeJS.ProcessEnv;
  } catch {
    return undefined;
  }
}

function entriesOf(path: string): { name: string; value: string }[] {
  try {
    return readEnvFile(path)?.entries ?? [];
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
