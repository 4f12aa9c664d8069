import { randomBytes } from 'node:crypto';
import { dirname } from 'node:path';
import { codeOf, type Environment, type FunctionDefinition, type Service } from '@stagekit/core/internal';
import type { Deployment } from '../events/deployment.js';
import type { FunctionCode } from '../runners/runner.js';

/** Lambda has a PATH too, and Windows opens no socket without SystemRoot. */
const INHERITED = /^(AWS_.*|PATH|SystemRoot|TZ)$/i;
const LOG_STREAM = `${new Date().toISOString().slice(0, 10).replaceAll('-', '/')}/[$LATEST]${randomBytes(16).toString('hex')}`;

export interface ConfiguredVariables {
  values: Record<string, string>;
  /** The names that only a deployed stack can resolve. No text would be the right one, so they are left out. */
  unresolved: string[];
}

/** Only a service with intrinsics pays for it. Where the offline package is installed by itself, it may be absent. */
function cloudFormation(): typeof import('@stagekit/cloudformation/internal') | undefined {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- a function is described synchronously
    return require('@stagekit/cloudformation/internal') as typeof import('@stagekit/cloudformation/internal');
  } catch (error) {
    if (codeOf(error) !== 'MODULE_NOT_FOUND') throw error;
    return undefined;
  }
}

function evaluated(intrinsics: Environment, service: Service, deployment: Deployment): ConfiguredVariables {
  const names = Object.keys(intrinsics);
  const library = names.length > 0 ? cloudFormation() : undefined;
  if (!library) return { values: {}, unresolved: names };
  const { values, failures } = library.evaluateEnvironmentSync(intrinsics, library.serviceContext(service, deployment));
  return { values, unresolved: failures.map(({ name }) => name) };
}

/** What serverless.yml gives a function, with the intrinsics that need no AWS worked out. */
export function configuredVariables(
  service: Service,
  definition: FunctionDefinition,
  deployment: Deployment,
): ConfiguredVariables {
  const written = Object.entries({ ...service.provider.environment, ...definition.environment });
  const plain = written.filter(([, value]) => ['string', 'number', 'boolean'].includes(typeof value));
  const intrinsics = written.filter(([, value]) => typeof value === 'object' && value !== null);
  const { values, unresolved } = evaluated(Object.fromEntries(intrinsics), service, deployment);
  return {
    values: { ...Object.fromEntries(plain.map(([name, value]) => [name, String(value)])), ...values },
    unresolved,
  };
}

export function inheritedVariables(inheritsAll = false): Record<string, string> {
  const shell = Object.entries(process.env as Record<string, string>);
  const defaults = { LANG: 'en_US.UTF-8', TZ: ':UTC', AWS_XRAY_CONTEXT_MISSING: 'LOG_ERROR' };
  return { ...defaults, ...Object.fromEntries(shell.filter(([name]) => inheritsAll || INHERITED.test(name))) };
}

/** The variables that Lambda itself sets. */
export function lambdaVariables(
  {
    name,
    handler,
    memorySize,
    root,
    runtime,
  }: Pick<FunctionCode, 'name' | 'handler' | 'memorySize' | 'root' | 'runtime'>,
  region: string,
): Record<string, string> {
  return {
    _HANDLER: handler,
    AWS_DEFAULT_REGION: region,
    AWS_REGION: region,
    ...(!runtime.startsWith('provided') && { AWS_EXECUTION_ENV: `AWS_Lambda_${runtime}` }),
    AWS_LAMBDA_FUNCTION_NAME: name,
    AWS_LAMBDA_FUNCTION_MEMORY_SIZE: String(memorySize),
    AWS_LAMBDA_FUNCTION_VERSION: '$LATEST',
    AWS_LAMBDA_INITIALIZATION_TYPE: 'on-demand',
    AWS_LAMBDA_LOG_GROUP_NAME: `/aws/lambda/${name}`,
    AWS_LAMBDA_LOG_STREAM_NAME: LOG_STREAM,
    AWS_XRAY_DAEMON_ADDRESS: '127.0.0.1:2000',
    _AWS_XRAY_DAEMON_ADDRESS: '127.0.0.1',
    _AWS_XRAY_DAEMON_PORT: '2000',
    LAMBDA_RUNTIME_DIR: dirname(process.execPath),
    LAMBDA_TASK_ROOT: root,
  };
}
