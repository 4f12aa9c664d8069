import { join, resolve } from 'node:path';
import { valueAt, type FunctionDefinition, type LocalCloud, type Serverless } from '@stagekit/core/internal';
import { configuredProfile } from '@stagekit/core/internal/host/profile';
import { arnOf, deploymentOf } from '../events/deployment.js';
import type { Options } from '../options.js';
import type { FunctionCode } from '../runners/runner.js';
import { statOf } from '../watcher/stamp.js';
import { configuredVariables, inheritedVariables, lambdaVariables } from './environment.js';

export interface LocalFunction extends FunctionCode {
  timeoutMs: number;
  reservedConcurrency?: number;
  /** The zip that it runs from. */
  artifact?: string;
  /** What it has on AWS and lacks here, in whole sentences. */
  gaps: string[];
}

export interface DescribeSettings {
  serverless: Serverless;
  options: Partial<Options>;
  cloud?: LocalCloud;
}

/** What the framework takes when no runtime is written. */
const DEFAULT_RUNTIME = 'nodejs16.x';

export function deployedName(serverless: Serverless, key: string, { name }: FunctionDefinition): string {
  if (name !== undefined) return name;
  const { service, stage } = deploymentOf(serverless);
  return `${service}-${stage}-${key}`;
}

/** The folder of each layer that is the service's own, and undefined for any other. */
function layerFolders(serverless: Serverless, definition: FunctionDefinition): (string | undefined)[] {
  const { service, serviceDir } = serverless;
  const { naming } = serverless.getProvider('aws');
  const used = definition.layers ?? service.provider.layers;
  return (Array.isArray(used) ? used : []).map((layer) => {
    const isMeant = (key: string): boolean =>
      `${naming.getNormalizedFunctionName(key)}LambdaLayer` === valueAt(layer, 'Ref');
    const path = Object.entries(service.layers ?? {}).find(([key]) => isMeant(key))?.[1].path;
    return path && resolve(serviceDir, path);
  });
}

/** serverless-python-requirements makes the folder `module` the top of a function's zip. Without it the key does nothing. */
function pythonRoot(root: string, { module, handler = '' }: FunctionDefinition): string {
  if (typeof module !== 'string') return root;
  const path = handler.replace(/\.[^.]*$/, '').replaceAll('.', '/');
  const isIn = (folder: string): boolean => [`${path}.py`, path].some((name) => statOf(join(folder, name)));
  return isIn(root) && !isIn(resolve(root, module)) ? root : resolve(root, module);
}

/** The zip that the function would be deployed from. */
function artifactOf({ service, serviceDir }: Serverless, { package: own }: FunctionDefinition): string | undefined {
  const isAlone = own?.individually ?? service.package.individually;
  const artifact = own?.artifact ?? (isAlone ? undefined : service.package.artifact);
  return artifact && resolve(serviceDir, artifact);
}

/** `location` says where a function's code is, and then no artifact is looked at. */
export function describeFunction(
  key: string,
  definition: FunctionDefinition,
  { serverless, options, cloud }: DescribeSettings,
  location: string | undefined,
): LocalFunction {
  const { service, serviceDir } = serverless;
  const { provider } = service;
  const deployment = deploymentOf(serverless);
  const runtime = definition.image ? 'image' : (definition.runtime ?? provider.runtime ?? DEFAULT_RUNTIME);
  const root = resolve(serviceDir, location ?? '.');
  const basics = {
    name: deployedName(serverless, key, definition),
    handler: definition.handler ?? '',
    runtime,
    root: runtime.startsWith('python') ? pythonRoot(root, definition) : root,
    memorySize: Number(definition.memorySize ?? provider.memorySize ?? 1024),
  };
  const { values, unresolved } = configuredVariables(service, definition, deployment);
  const profile = cloud ? undefined : configuredProfile(serverless);
  const environment = {
    ...inheritedVariables(options.localEnvironment),
    ...lambdaVariables(basics, deployment.region),
    ...(profile !== undefined && { AWS_PROFILE: profile }),
    ...values,
    IS_OFFLINE: 'true',
  };
  const layers = layerFolders(serverless, definition);
  const gaps = unresolved.map(
    (name) => `The variable ${name} is left unset, as only CloudFormation can resolve it. The export-env plugin can.`,
  );
  if (layers.includes(undefined))
    gaps.push(`Function "${key}" runs without its layers that are no folder of this service.`);
  const reserved = Number(definition.reservedConcurrency ?? NaN);
  return {
    ...basics,
    arn: arnOf(deployment, 'lambda', `function:${basics.name}`),
    environment: cloud?.handlerEnvironment(environment) ?? environment,
    preload: cloud?.preload,
    layers: layers.filter((folder) => folder !== undefined).reverse(),
    timeoutMs: Number(definition.timeout ?? provider.timeout ?? 6) * 1000,
    reservedConcurrency: Number.isNaN(reserved) ? undefined : reserved,
    artifact: location === undefined ? artifactOf(serverless, definition) : undefined,
    gaps,
  };
}
