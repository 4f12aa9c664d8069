import type { Environment, FunctionDefinition, ProviderSettings } from '@stagekit/core/internal';
import { arnOf, type Deployment } from '../events/deployment.js';
import type { FunctionCode } from '../runners/runner.js';

export interface LocalFunction extends FunctionCode {
  /** `image` for a function that is a container. */
  runtime: string;
  timeoutMs: number;
}

export interface Surroundings {
  deployment: Deployment;
  provider: ProviderSettings;
  root: string;
  shell: Record<string, string | undefined>;
  localEnvironment?: boolean;
}

/** Lambda has a PATH too, and Windows opens no socket without SystemRoot. */
const INHERITED = /^(AWS_.*|PATH|SystemRoot)$/i;

/** What only CloudFormation can resolve is left out: no text would be the right one. */
const asText = (variables: Environment): Record<string, string> =>
  Object.fromEntries(
    Object.entries(variables).flatMap(([name, value]) =>
      ['string', 'number', 'boolean'].includes(typeof value) ? [[name, String(value)]] : [],
    ),
  );

export function unresolvedVariables(provider: ProviderSettings, definition: FunctionDefinition): string[] {
  const variables = Object.entries({ ...provider.environment, ...definition.environment });
  return variables.filter(([, value]) => typeof value === 'object' && value !== null).map(([name]) => name);
}

export function describeFunction(key: string, definition: FunctionDefinition, around: Surroundings): LocalFunction {
  const { deployment, provider, root, shell } = around;
  const { handler = '', name = `${deployment.service}-${deployment.stage}-${key}` } = definition;
  const memorySize = Number(definition.memorySize ?? provider.memorySize ?? 1024);
  const runtime = definition.image ? 'image' : (definition.runtime ?? provider.runtime ?? 'nodejs');
  const inherited = Object.entries(shell).filter(([variable]) => around.localEnvironment || INHERITED.test(variable));
  const environment = asText({
    LANG: 'en_US.UTF-8',
    ...Object.fromEntries(inherited),
    _HANDLER: handler,
    AWS_DEFAULT_REGION: deployment.region,
    AWS_REGION: deployment.region,
    AWS_LAMBDA_FUNCTION_NAME: name,
    AWS_LAMBDA_FUNCTION_MEMORY_SIZE: memorySize,
    AWS_LAMBDA_FUNCTION_VERSION: '$LATEST',
    AWS_LAMBDA_INITIALIZATION_TYPE: 'on-demand',
    AWS_LAMBDA_LOG_GROUP_NAME: `/aws/lambda/${name}`,
    AWS_LAMBDA_LOG_STREAM_NAME: '1970/01/01/[$LATEST]offline',
    LAMBDA_TASK_ROOT: root,
    ...provider.environment,
    ...definition.environment,
    IS_OFFLINE: 'true',
  });
  const timeoutMs = Number(definition.timeout ?? provider.timeout ?? 6) * 1000;
  const arn = arnOf(deployment, 'lambda', `function:${name}`);
  return { name, arn, handler, root, memorySize, environment, runtime, timeoutMs };
}
