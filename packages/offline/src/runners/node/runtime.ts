import { startInProcess } from '../in-process/runner.js';
import { withLayerPath } from '../layers.js';
import type { FunctionCode, Runtime, RuntimeSettings } from '../runner.js';
import { TypeScriptCompiler } from '../typescript/compiler.js';
import { Threads } from './threads.js';

function withLayers(code: FunctionCode): FunctionCode {
  const major = /\d+/.exec(code.runtime)?.[0] ?? '';
  const withModules = withLayerPath(code, 'NODE_PATH', [`nodejs/node${major}/node_modules`, 'nodejs/node_modules']);
  return withLayerPath(withModules, 'PATH', ['bin']);
}

export function nodeRuntime({ serviceDir, useInProcess }: RuntimeSettings): Runtime {
  const threads = useInProcess ? undefined : new Threads();
  const compiler = new TypeScriptCompiler(serviceDir);
  const start = compiler.before(threads?.start ?? startInProcess);
  return {
    start: (code, report) => start(withLayers(code), report),
    warmUp: (code) => threads?.warmUp(code),
    close() {
      threads?.close();
      compiler.close();
    },
  };
}
