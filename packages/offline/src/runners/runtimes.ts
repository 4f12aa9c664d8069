// The runtimes that can run locally. A new one is a row here and a folder beside this file.
import { nodeRuntime } from './node/runtime.js';
import { providedRuntime } from './provided/runtime.js';
import { pythonRuntime } from './python/runtime.js';
import type { Runtime, RuntimeSettings } from './runner.js';

export interface RuntimeRow {
  /** What messages call it. */
  label: string;
  /** The values of `runtime` that it serves. */
  pattern: RegExp;
  create: (settings: RuntimeSettings) => Runtime;
}

export const RUNTIMES: RuntimeRow[] = [
  { label: 'Node.js', pattern: /^nodejs/, create: nodeRuntime },
  { label: 'Python', pattern: /^python/, create: pythonRuntime },
  { label: 'provided.*', pattern: /^(provided|go1\.x$)/, create: providedRuntime },
];
