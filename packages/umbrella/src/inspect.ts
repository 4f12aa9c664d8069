// A service as `migrate` and `doctor` see it: without the framework, and without AWS.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { findServiceFile, resolveWithoutAws, type Options } from '@stagekit/config/internal';
import {
  counterpartListing,
  PLUGIN_NAMES,
  pluginNamesIn,
  UMBRELLA,
  valueAt,
  type PluginName,
} from '@stagekit/core/internal';
import type { InspectedService } from './migrate/difference.js';

export interface Inspection extends InspectedService {
  file: { path: string; name: string };
  stage: string;
  /** With only the names of `plugins`, whatever form it has. */
  service: { plugins: string[] };
}

export async function inspect(path: string | undefined, options: Options): Promise<Inspection> {
  const file = findServiceFile('.', path);
  const config = await resolveWithoutAws({ path: file.path, options, warn: () => undefined });
  const plugins = pluginNamesIn(config.plugins);
  const named = options.stage ?? valueAt(config, 'provider', 'stage');
  const stage = typeof named === 'string' || typeof named === 'number' ? String(named) : 'dev';
  return { config, text: JSON.stringify(config), dir: file.dir, file, stage, service: { plugins } };
}

/** The package.json of a package, as the file `from` would find it. */
export function installedManifest(name: string, from: string): unknown {
  for (const folder of createRequire(from).resolve.paths(name) ?? []) {
    try {
      return JSON.parse(readFileSync(`${folder}/${name}/package.json`, 'utf8'));
    } catch {
      // Not installed in this folder.
    }
  }
  return undefined;
}

/** One of ours can be installed under the old name, for other plugins that look for that name. */
const isOursInDisguise = (name: string, from: string): boolean =>
  String(valueAt(installedManifest(name, from), 'name')).startsWith('@stagekit/');

export interface Replaced {
  name: PluginName;
  theirs: string;
  ours: string;
}

/** The community plugins that the service still lists, in its order. */
export function replacedPlugins({ service, file }: Pick<Inspection, 'service' | 'file'>): Replaced[] {
  const found = PLUGIN_NAMES.flatMap((name) => {
    const theirs = counterpartListing(service, name);
    return theirs === undefined || isOursInDisguise(theirs, file.path)
      ? []
      : [{ name, theirs, ours: `${UMBRELLA}/${name}` }];
  });
  return found.sort((a, b) => service.plugins.indexOf(a.theirs) - service.plugins.indexOf(b.theirs));
}
