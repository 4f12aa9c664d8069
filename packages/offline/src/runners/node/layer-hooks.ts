// Module hooks that look in the function's layers for what `import` does not find.
import type { InitializeHook, ResolveHook } from 'node:module';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { inLayers, isPackageName } from './layer-paths.js';

let places = { layers: [] as string[], nodePath: '' };

export const initialize: InitializeHook<typeof places> = (given) => {
  places = given;
};

export const resolve: ResolveHook = async (specifier, context, next) => {
  const moved = inLayers(specifier, places.layers);
  if (moved !== specifier) return next(pathToFileURL(moved).href, context);
  try {
    return await next(specifier, context);
  } catch (error) {
    for (const folder of isPackageName(specifier) ? places.nodePath.split(delimiter) : []) {
      try {
        return await next(specifier, { ...context, parentURL: pathToFileURL(join(folder, '..', 'index.js')).href });
      } catch {
        // The next layer may have it. If none does, the first error names the importer.
      }
    }
    throw error;
  }
};
