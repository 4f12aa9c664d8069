// The services that a serverless-compose file lists.
import { existsSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { findServiceFile, resolveWithoutAws, type Options } from '@stagekit/config/internal';
import { codeOf, isRecord, messageOf, StagekitError, valueAt } from '@stagekit/core/internal';

const COMPOSE_FILES = ['yml', 'yaml', 'json', 'js', 'ts'].map((extension) => `serverless-compose.${extension}`);

function hasServiceFile(dir: string): boolean {
  try {
    findServiceFile(dir);
    return true;
  } catch (error) {
    if (codeOf(error) === 'CONFIG_NOT_FOUND') return false;
    throw error;
  }
}

/** The compose file that `given` names, or that of a folder which is no service itself. */
export function findComposeFile(given = '.'): string | undefined {
  const stats = statSync(given, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats && COMPOSE_FILES.includes(basename(given)) ? resolve(given) : undefined;
  return hasServiceFile(given) ? undefined : COMPOSE_FILES.map((name) => resolve(given, name)).find(existsSync);
}

/** The configuration file of each service, once. An entry without a `path` is a component, and has no plugins. */
export async function composedServices(path: string, options: Options): Promise<string[]> {
  const { services } = await resolveWithoutAws({ path, options, warn: () => undefined });
  const name = basename(path);
  if (!isRecord(services)) throw new StagekitError('INVALID_CONFIG', `${name} has no map of "services".`);
  const files = Object.entries(services).flatMap(([key, entry]) => {
    const folder = valueAt(entry, 'path');
    const config = valueAt(entry, 'config');
    if (typeof folder !== 'string') return [];
    try {
      return findServiceFile(dirname(path), typeof config === 'string' ? join(folder, config) : folder).path;
    } catch (error) {
      throw new StagekitError('CONFIG_NOT_FOUND', `services.${key} in ${name}: ${messageOf(error)}`);
    }
  });
  return [...new Set(files)];
}
