import { defineConfig } from '../config.js';
import { StagekitError } from '../util/errors.js';
import type { Environment, Log, Serverless } from '../host/types.js';
import { suiteSection, type SuiteConfig } from '../suite.js';
import type { EnvironmentRequest } from './pipeline.js';
import { ENVIRONMENT_LIMIT_BYTES, environmentSize, largestVariables } from './size.js';

/** With any of these, the host's `deploy function` leaves the whole environment as it is deployed. */
export const unresolvedNames = (variables: Environment): string[] =>
  Object.keys(variables).filter((name) => typeof variables[name] === 'object' && variables[name]);

function warnOfSkippedUpdate(variables: Environment, functionKey: string, log: Log): void {
  const unresolved = unresolvedNames(variables);
  if (unresolved.length === 0) return;
  log.warning(
    `The environment of function "${functionKey}" is left as deployed, because only CloudFormation can resolve ` +
      `${unresolved.join(', ')}. To update it, run a full deploy or add the export-env plugin.`,
  );
}

/** The pipeline's last phase. */
export function checkEnvironment(
  variables: Environment,
  { consumer, functionKey }: EnvironmentRequest,
  serverless: Serverless,
  log: Log,
): void {
  if (functionKey === undefined) return;
  if (consumer === 'deploy function') warnOfSkippedUpdate(variables, functionKey, log);
  const bytes = environmentSize(variables);
  if (bytes <= ENVIRONMENT_LIMIT_BYTES) return;
  if (!defineConfig<SuiteConfig>(serverless, log, suiteSection)().checkEnvironmentSize) return;
  const message =
    `The environment of function "${functionKey}" takes ${bytes} bytes, and Lambda allows ` +
    `${ENVIRONMENT_LIMIT_BYTES}. Its largest variables: ${largestVariables(variables)}. Shorten or remove some, ` +
    'or skip this check with custom.stagekit.checkEnvironmentSize: false.';
  if (consumer === 'package' || consumer === 'deploy function')
    throw new StagekitError('ENVIRONMENT_TOO_LARGE', message);
  log.warning(message);
}
