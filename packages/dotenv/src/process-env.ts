// Files can be loaded more than once in a run (by the early loader, then the plugin), so what we put into
// process.env is remembered, and never mistaken for the shell's.
import type { Shell, Variable } from '@stagekit/envfile/internal';

export interface Applied {
  /** For each name that we set: our value, and the one it replaced. */
  values: Map<string, { ours: string; before: string | undefined }>;
  /** Set once the early loader has settled on one. */
  earlyEnvironment?: string;
}

const KEY = Symbol.for('stagekit.dotenv.applied');
export const applied: Applied = ((process as { [KEY]?: Applied })[KEY] ??= { values: new Map() });

function takeBackFrom(env: NodeJS.ProcessEnv): Shell {
  for (const [name, { ours, before }] of applied.values) {
    if (env[name] !== ours) continue;
    if (before === undefined) Reflect.deleteProperty(env, name);
    else env[name] = before;
  }
  return { ...env };
}

/** A copy of process.env without what an earlier load set. */
export const originalShell = (): Shell => takeBackFrom({ ...process.env });

/** Takes back what an earlier load set, and returns a copy of what is left. */
export function restoreShell(): Shell {
  const shell = takeBackFrom(process.env);
  applied.values.clear();
  return shell;
}

/** Sets every variable that `shell` lacks. `original` is process.env as it was before the files were read. */
export function applyVariables(variables: Map<string, Variable>, shell: Shell, original: Shell): void {
  for (const [name, { value }] of variables) {
    if (Object.hasOwn(shell, name)) continue;
    process.env[name] = value;
    applied.values.set(name, { ours: value, before: Object.hasOwn(original, name) ? original[name] : undefined });
  }
}
