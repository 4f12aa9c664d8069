// What is left to do in each package.json. The services of a compose file may share one.
import { existsSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { UMBRELLA } from '@stagekit/core/internal';
import { OFFLINE } from './add-ons.js';
import { keepingTheHost, type HostCommands } from './host-package.js';
import { ALIAS_FOLDER } from './offline-alias.js';
import { packageManagerOf, type PackageManager } from './package-manager.js';
import type { Migration } from './service.js';

export interface Project {
  dir: string;
  /** The community plugins that its services no longer list. */
  retired: string[];
  needsAlias: boolean;
  manager: PackageManager;
  host: HostCommands;
}

/** The nearest folder with a package.json, which is where npm would install. */
function projectDirOf(serviceDir: string): string {
  for (let dir = serviceDir; dir !== dirname(dir); dir = dirname(dir)) {
    if (existsSync(join(dir, 'package.json'))) return dir;
  }
  return serviceDir;
}

export function projectsOf(migrations: Migration[]): Project[] {
  const changing = migrations.filter(({ edit, needsAlias }) => edit !== undefined || needsAlias);
  return [...new Set(changing.map(({ inspection }) => projectDirOf(inspection.dir)))].map((dir) => {
    const own = changing.filter(({ inspection }) => projectDirOf(inspection.dir) === dir);
    const retired = own.flatMap(({ edit }) => edit?.changes.map(({ name }) => name) ?? []);
    const needsAlias = own.some((migration) => migration.needsAlias);
    const manager = packageManagerOf(dir);
    return { dir, retired: [...new Set(retired)], needsAlias, manager, host: keepingTheHost(dir, manager) };
  });
}

export function nextSteps({ dir, retired, needsAlias, manager, host }: Project): string {
  const place = relative('.', dir);
  // The alias takes the real package's place in one step. Uninstalled first, that would come back as a peer.
  const unused = retired.filter((name) => !needsAlias || name !== OFFLINE);
  const commands = [
    ...host.before,
    ...(unused.length > 0 ? [`${manager.remove} ${unused.join(' ')}`] : []),
    ...(needsAlias ? [`${manager.add} ${OFFLINE}@file:${ALIAS_FOLDER}`] : []),
    ...host.after,
  ];
  const alias = needsAlias ? `Wrote ${join(place, ALIAS_FOLDER)} for the add-ons of ${OFFLINE}; commit it. ` : '';
  const heading = `${alias}With ${UMBRELLA} among your devDependencies, run${place && ` in ${place}`}:`;
  return [heading, ...commands].join('\n  ');
}
