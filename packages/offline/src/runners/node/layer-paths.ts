// Lambda unpacks layers into /opt, where code may name their files, and where `import` finds their packages too.
import { isBuiltin, register } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { statOf } from '../../watcher/stamp.js';
import type { FunctionCode } from '../runner.js';
import { loader } from './observe-loads.js';

const OPT = '/opt/';

/** The place in a layer of a path under /opt. Any other request stays as it is. */
export function inLayers(request: string, layers: string[]): string {
  if (!request.startsWith(OPT)) return request;
  const exists = (stem: string): boolean => ['', '.js', '.json', '.ts'].some((extension) => statOf(stem + extension));
  return layers.map((layer) => join(layer, request.slice(OPT.length))).find(exists) ?? request;
}

export const isPackageName = (request: string): boolean => /^[@\w][^:]*$/.test(request) && !isBuiltin(request);

export function requireFromLayers(layersInUse: () => string[]): void {
  const resolveFilename = loader._resolveFilename;
  loader._resolveFilename = (request, ...rest) =>
    resolveFilename.call(loader, inLayers(request, layersInUse()), ...rest);
}

/** The hooks cost a further thread, so they are for an ES module handler that has layers. */
export function importFromLayers({ layers, environment }: FunctionCode): void {
  if (layers.length === 0) return;
  register('./layer-hooks.js', pathToFileURL(__filename), { data: { layers, nodePath: environment.NODE_PATH ?? '' } });
}
