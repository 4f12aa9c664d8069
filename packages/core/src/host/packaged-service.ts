// Reads a package's folder the way `deploy` does.
import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { messageOf, StagekitError } from '../util/errors.js';
import { valueAt } from '../util/values.js';
import { ARTIFACT_FOLDER } from './generated.js';
import { PACKAGE_FOLDER } from './set-aside.js';
import type { Serverless, Service, Template } from './types.js';

const STATE_FILE = 'serverless-state.json';

export interface PackagedService {
  /** As it was when it was packaged. */
  service: Pick<Service, 'provider' | 'functions' | 'layers'>;
  template: Template;
  /** The zips on this disk, by the logical id of their function or layer. */
  zips: Map<string, string>;
}

interface StateReader {
  utils: { readFileSync(path: string): { service: PackagedService['service'] } };
}

export const holdsPackage = (folder: string): boolean => existsSync(join(folder, STATE_FILE));

function readState(serverless: Serverless, folder: string): PackagedService['service'] {
  const advice = `Make one with "serverless package --package ${folder}".`;
  if (!holdsPackage(folder)) throw new StagekitError('NO_PACKAGE', `${folder} holds no package. ${advice}`);
  try {
    // The host's reader follows the `$ref` entries that its writer leaves.
    const { service } = (serverless as unknown as StateReader).utils.readFileSync(join(folder, STATE_FILE));
    if (!service.provider.compiledCloudFormationTemplate) throw new Error('It has no template.');
    return service;
  } catch (cause) {
    // A parser's message may quote the file, which holds the functions' variables.
    const reason = cause instanceof SyntaxError ? 'It is not JSON.' : messageOf(cause);
    throw new StagekitError('NO_PACKAGE', `${join(folder, STATE_FILE)} cannot be read. ${reason} ${advice}`, { cause });
  }
}

export function readPackagedService(serverless: Serverless, folder: string): PackagedService {
  const service = readState(serverless, folder);
  const template = service.provider.compiledCloudFormationTemplate ?? {};
  const { naming } = serverless.getProvider('aws');
  const ownArtifacts = new Map<string, string | undefined>();
  for (const [key, definition] of Object.entries(service.functions)) {
    ownArtifacts.set(naming.getLambdaLogicalId(key), definition.package?.artifact);
  }
  const layerArtifacts = Object.values(service.layers ?? {}).map((layer) => layer.package?.artifact);

  function zipOf(logicalId: string, name: string): string | undefined {
    const candidates = [ownArtifacts.get(logicalId), ...layerArtifacts, serverless.service.package.artifact];
    const artifact = candidates.find((path) => path !== undefined && basename(path) === name);
    const isElsewhere = artifact !== undefined && basename(dirname(artifact)) !== PACKAGE_FOLDER;
    const paths = [...(isElsewhere ? [resolve(serverless.serviceDir, artifact)] : []), join(folder, name)];
    return paths.find((path) => existsSync(path));
  }

  const zips = new Map<string, string>();
  // A plugin that splits the stack takes functions out of the template, so the functions are gone through too.
  for (const [logicalId, artifact] of ownArtifacts) {
    const path = zipOf(logicalId, basename(artifact ?? `${serverless.service.service}.zip`));
    if (path !== undefined && !valueAt(template.Resources, logicalId)) zips.set(logicalId, path);
  }
  for (const [logicalId, resource] of Object.entries(template.Resources ?? {})) {
    const key = valueAt(resource, 'Properties', 'Code', 'S3Key') ?? valueAt(resource, 'Properties', 'Content', 'S3Key');
    const path = typeof key === 'string' && ARTIFACT_FOLDER.test(key) ? zipOf(logicalId, basename(key)) : undefined;
    if (path !== undefined) zips.set(logicalId, path);
  }
  return { service, template, zips };
}
