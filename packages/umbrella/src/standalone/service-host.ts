// Reads as much of a service as its environment needs, and gives it to the real plugins on a host without the framework.
import { findServiceFile, UnresolvedVariablesError, type CustomSource } from '@stagekit/config/internal';
import { awsAccess } from '@stagekit/config/internal/access';
import { activationIn } from '@stagekit/config/internal/active-plugins';
import { functionPaths } from '@stagekit/config/internal/functions';
import { read, type Service } from '@stagekit/config/internal/service';
import { regionOf } from '@stagekit/config/internal/sources/local';
import type { Steps } from '@stagekit/config/internal/variables/scheduler';
import {
  isRecord,
  StagekitError,
  textOption,
  valueAt,
  type CliOptions,
  type Environment,
} from '@stagekit/core/internal';
import { HeadlessHost } from '@stagekit/core/internal/host/headless';
import { PLUGINS } from '../plugins.js';

const SETTINGS = [
  'dotenv',
  'encrypted',
  'encryption',
  'kmsKeyId',
  'kmsKeyPolicy',
  'kmsKeyTags',
  'subVariables',
  'export-env',
];
const STACK_SETTINGS = ['stackName', 'stackParameters', 'notificationArns'];

/** Reads as a dynamic reference, which every check takes for a value that only AWS knows. */
export const ONLY_AWS_KNOWS = '{{resolve:later}}';

export interface Wish {
  command: 'export-env' | 'dotenv';
  options: CliOptions;
  /** The functions whose values are resolved. The others give only their names. */
  isResolved: (functionKey: string) => boolean;
  sources?: Record<string, CustomSource>;
}

function* valuesAt(service: Service, parent: string, keys: string[]): Steps<Record<string, unknown>> {
  const values = yield* service.resolver.all(keys.map((key) => service.value(parent, key)));
  return Object.fromEntries(
    keys.map((key, index) => [key, values[index]] as const).filter(([, value]) => value !== undefined),
  );
}

function* functionsOf(service: Service, { isResolved }: Wish): Steps<Record<string, { environment: Environment }>> {
  const functions: Record<string, { environment: Environment }> = {};
  for (const [key, paths] of yield* functionPaths(service)) {
    const environment: Environment = {};
    for (const path of paths) {
      if (isResolved(key)) Object.assign(environment, yield* service.value(...path, 'environment'));
      else
        for (const name of (yield* service.resolver.keys(...path, 'environment')).keys)
          environment[name] = ONLY_AWS_KNOWS;
    }
    functions[key] = { environment };
  }
  return functions;
}

function* environmentParts(service: Service, wish: Wish): Steps<object> {
  const [name, provider, custom, functions] = yield* service.resolver.all<unknown>([
    service.value('service'),
    valuesAt(service, 'provider', ['name', 'stage', 'environment', ...STACK_SETTINGS]),
    valuesAt(service, 'custom', SETTINGS),
    functionsOf(service, wish),
  ]);
  const environments = [provider, ...Object.values(functions as Record<string, unknown>)].map(
    (holder) => valueAt(holder, 'environment') ?? {},
  );
  const needsStack = environments
    .flatMap((variables): unknown[] => Object.values(variables))
    .some((value) => isRecord(value) || String(value).includes('#{'));
  return {
    service: valueAt(name, 'name') ?? name,
    useDotenv: yield* service.value('useDotenv'),
    provider: { ...(provider as object), region: yield* regionOf(service.resolver, wish.options) },
    custom: { ...(custom as object), stagekit: yield* valuesAtStagekit(service) },
    functions,
    resources: needsStack && wish.command === 'export-env' ? yield* service.section('resources') : undefined,
  };
}

function* valuesAtStagekit(service: Service): Steps<object | undefined> {
  const settings: Record<string, unknown> = {};
  for (const key of ['disable', 'notSecret', 'checkEnvironmentSize']) {
    const value = yield* service.value('custom', 'stagekit', key);
    if (value !== undefined) settings[key] = value;
  }
  return Object.keys(settings).length > 0 ? settings : undefined;
}

function pointToFramework(error: unknown, { command }: Wish): unknown {
  if (!(error instanceof UnresolvedVariablesError) || !error.faults.some(({ code }) => code === 'UNKNOWN_SOURCE'))
    return error;
  const instead = command === 'dotenv' ? 'sls dotenv' : 'sls export-env --exec';
  const advice = `A source that another plugin adds needs the framework: use "${instead}".`;
  return new StagekitError(error.code, `${error.message}\n${advice}`, { cause: error });
}

/** A host with the service's active plugins on it. */
export async function openHost(wish: Wish): Promise<HeadlessHost> {
  const { command, options } = wish;
  const file = findServiceFile('.', textOption(options, 'config'));
  // The plugins say what there is to say.
  const given = { path: file.path, options, warn: () => undefined };
  const host = new HeadlessHost({
    dir: file.dir,
    configurationFilename: file.name,
    command,
    options,
    aws: () => read(given, (service) => awsAccess(service.resolver, options, service.envFiles.whole)),
  });
  const sources: Record<string, CustomSource> = { ...wish.sources };
  const job = function* (service: Service): Steps<{ names: ('dotenv' | 'sub-variables')[]; service: Service }> {
    host.service.plugins = (yield* service.value('plugins')) as string[];
    if (yield* activationIn(service.resolver, 'encrypted')) {
      service.addSources(host.add(PLUGINS.encrypted()).configurationVariablesSources as Record<string, CustomSource>);
    }
    Object.assign(host.service, yield* environmentParts(service, wish));
    const names: ('dotenv' | 'sub-variables')[] = [];
    for (const name of ['dotenv', 'sub-variables'] as const)
      if (yield* activationIn(service.resolver, name)) names.push(name);
    return { names, service };
  };
  const { names, service } = await read({ ...given, sources }, job).catch((error: unknown) => {
    throw pointToFramework(error, wish);
  });

  // What the framework would have put into process.env by now.
  if (service.hasEarlyLoader) {
    const { fillProcessEnv } = await import('@stagekit/dotenv/internal/fill-early');
    await fillProcessEnv(
      { options, resolveConfigurationProperty: (path) => Promise.resolve(valueAt(host.service, ...path)) },
      file.dir,
    );
  } else {
    Object.assign(process.env, service.envFiles.early);
  }
  // The command's own plugin runs whether the service lists it or not.
  for (const name of new Set([...names, command])) host.add(PLUGINS[name]());
  return host;
}
