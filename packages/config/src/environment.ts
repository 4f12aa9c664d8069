// A service's environment variables. Only the properties that they need are resolved.
import type { EvaluatedEnvironment, Overrides, StackContext } from '@stagekit/cloudformation/internal';
import { bulleted, didYouMean, isRecord, StagekitError, valueAt, type Environment } from '@stagekit/core/internal';
import type { SubVariablesService } from '@stagekit/cloudformation/internal/sub-variables/environment';
import { FUNCTION_NAMING } from '@stagekit/core/internal/host/naming';
import { awsAccess } from './access.js';
import { activationIn } from './active-plugins.js';
import { functionPaths } from './functions.js';
import { warnOfSecrets } from './secret-differences.js';
import type { Service } from './service.js';
import { regionOf, stageOf } from './sources/local.js';
import type { Steps } from './variables/scheduler.js';

export interface Selection {
  /** By default all. Where two set one name, the later wins. */
  functions?: string[];
  ignoreGlobal?: boolean;
}

function* providerEnvironment(service: Service): Steps<unknown> {
  return yield* service.withInjected(yield* service.value('provider', 'environment'));
}

function* written(service: Service, { functions, ignoreGlobal }: Selection): Steps<Environment> {
  const known = functions?.length === 0 ? new Map<string, string[][]>() : yield* functionPaths(service);
  const paths = (functions ?? [...known.keys()]).flatMap((name) => {
    const found = known.get(name);
    if (found) return found;
    const hint = didYouMean(name, known.keys());
    throw new StagekitError('FUNCTION_NOT_FOUND', `${service.file.name} has no function "${name}".${hint}`);
  });
  const jobs = paths.map((path) => service.value(...path, 'environment'));
  if (!ignoreGlobal) jobs.unshift(providerEnvironment(service));
  const layers = (yield* service.resolver.all(jobs)).filter(isRecord);
  return Object.fromEntries(layers.flatMap((layer) => Object.entries(layer)));
}

const subVariables = (): typeof import('@stagekit/cloudformation/internal/sub-variables/environment') =>
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- only a `#{…}` needs it, and Config cannot wait
  require('@stagekit/cloudformation/internal/sub-variables/environment') as ReturnType<typeof subVariables>;

/** Undefined unless the sub-variables plugin runs, and has something to convert in `value`. */
function* subVariablesService(service: Service, value: unknown): Steps<SubVariablesService | undefined> {
  if (!JSON.stringify(value ?? null).includes('#{')) return undefined;
  if ((yield* activationIn(service.resolver, 'sub-variables')) === undefined) return undefined;
  const resources = yield* service.section('resources');
  return {
    resources: isRecord(resources) ? resources : {},
    functionKeys: [...(yield* functionPaths(service)).keys()],
    naming: FUNCTION_NAMING,
    ignore: [(yield* service.value('custom', 'subVariables', 'ignore')) ?? []].flat().map(String),
  };
}

/** The variables as the pipeline's resolve phase would get them. */
function* selected(service: Service, selection: Selection): Steps<Environment> {
  const variables = yield* written(service, selection);
  const converting = yield* subVariablesService(service, variables);
  const functionKey = selection.functions?.length === 1 ? selection.functions[0] : undefined;
  return converting ? subVariables().convertEnvironment(variables, functionKey, converting) : variables;
}

/** The local values of the export-env plugin. */
function* overridesOf(service: Service): Steps<Overrides | undefined> {
  if ((yield* activationIn(service.resolver, 'export-env')) === undefined) return undefined;
  const overrides: Record<string, unknown> = {};
  for (const key of ['refMap', 'getAttMap', 'importValueMap']) {
    overrides[key] = (yield* service.value('custom', 'export-env', key)) ?? {};
  }
  return overrides;
}

const cloudFormation = (): typeof import('@stagekit/cloudformation/internal') =>
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- only an intrinsic needs it, and Config cannot wait
  require('@stagekit/cloudformation/internal') as typeof import('@stagekit/cloudformation/internal');

function* stackContext(service: Service): Steps<StackContext> {
  const { resolver, options } = service;
  const [name, stackName, stackParameters, notificationArns, resources] = yield* resolver.all([
    service.value('service'),
    ...['stackName', 'stackParameters', 'notificationArns'].map((key) => service.value('provider', key)),
    service.section('resources'),
  ]);
  const byDefault = `${String(valueAt(name, 'name') ?? name)}-${yield* stageOf(resolver, options)}`;
  const converting = yield* subVariablesService(service, valueAt(resources, 'Conditions'));
  const template = converting ? subVariables().withConditions(converting) : resources;
  const context = cloudFormation().serviceContext(
    { provider: { stackParameters, notificationArns }, resources: template },
    { stackName: typeof stackName === 'string' ? stackName : byDefault, region: yield* regionOf(resolver, options) },
  );
  return { ...context, overrides: yield* overridesOf(service) };
}

const needsEvaluation = (value: unknown): boolean =>
  typeof value === 'string' ? value.includes('{{resolve:') : typeof value === 'object' && value !== null;

function asTexts(variables: Environment): Record<string, string> {
  const set = Object.entries(variables).filter(([, value]) => value !== null && value !== undefined);
  return Object.fromEntries(set.map(([name, value]) => [name, String(value)]));
}

function valuesOf({ values, failures }: EvaluatedEnvironment, file: string): Record<string, string> {
  if (failures.length === 0) return values;
  const lines = failures.map(({ name, cause }) => `${name}: ${cause}`);
  throw new StagekitError('ENVIRONMENT_UNRESOLVED', bulleted(`The environment in ${file} cannot be evaluated:`, lines));
}

/** Leaves out, with a warning, what only AWS can tell. */
export function* environmentWithoutAws(service: Service, selection: Selection): Steps<Record<string, string>> {
  const variables = yield* selected(service, selection);
  if (!Object.values(variables).some(needsEvaluation)) return asTexts(variables);
  const { values, failures } = cloudFormation().evaluateEnvironmentSync(variables, yield* stackContext(service));
  const remote = failures.filter(({ code }) => code === 'NEEDS_AWS').map(({ name }) => name);
  if (remote.length > 0) {
    service.warn(`Left out, as only AWS has the value: ${remote.join(', ')}. Use "await resolveEnvironment()".`);
  }
  for (const { name, code, cause } of failures) if (code !== 'NEEDS_AWS') service.warn(`Left out ${name}. ${cause}`);
  return values;
}

export function* deployedEnvironment(service: Service, selection: Selection): Steps<Record<string, string>> {
  const variables = yield* selected(service, selection);
  yield* warnOfSecrets(service, variables);
  if (!Object.values(variables).some(needsEvaluation)) return asTexts(variables);
  const context = yield* stackContext(service);
  const access = yield* awsAccess(service.resolver, service.options, service.envFiles.whole);
  const evaluate = async (): Promise<EvaluatedEnvironment> =>
    (await import('./aws.js')).evaluateEnvironment(variables, context, access);
  return valuesOf(yield* service.resolver.wait('It needs AWS', evaluate), service.file.name);
}
