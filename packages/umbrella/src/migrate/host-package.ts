// The old plugins name `serverless` as a peer. Where npm installed it only for them, it goes when they go, and takes the
// commands `sls` and `serverless` with it, even if those led to osls. `npx sls` would then ask the registry.
import { join } from 'node:path';
import { valueAt } from '@stagekit/core/internal';
import { readDocument } from '@stagekit/core/internal/util/documents';
import type { PackageManager } from './package-manager.js';

export interface HostCommands {
  before: string[];
  after: string[];
}

function manifestIn(dir: string): unknown {
  const path = join(dir, 'package.json');
  return readDocument(path, path);
}

/** The commands that must stand around the removal of the old plugins. */
export function keepingTheHost(projectDir: string, manager: PackageManager): HostCommands {
  const manifest = manifestIn(projectDir);
  const declares = (name: string): boolean =>
    ['dependencies', 'devDependencies'].some((kind) => valueAt(manifest, kind, name) !== undefined);
  const installed = valueAt(manifestIn(join(projectDir, 'node_modules', 'serverless')), 'version');
  const [version] = /^\d+\.\d+\.\d+/.exec(String(installed)) ?? [];
  if (version === undefined || declares('serverless')) return { before: [], after: [] };
  // An install links osls's commands again.
  if (declares('osls')) return { before: [], after: [manager.install] };
  return { before: [`${manager.add} serverless@${version}`], after: [] };
}
