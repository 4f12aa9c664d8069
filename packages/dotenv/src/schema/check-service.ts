import { bulleted, commandOf, StagekitError, textOption } from '@stagekit/core/internal';
import type { EnvironmentPipeline, Serverless } from '@stagekit/core/internal';
import { firstLines } from '@stagekit/core/internal/util/lists';
import { memo } from '@stagekit/core/internal/util/memo';
import type { Outcome, Session } from '../session.js';
import { faultsOf, slipsOf, type Subject } from './check.js';
import { declarationsOf } from './declarations.js';

const MOST_FAULTS_SHOWN = 100;

/** A command for one function is not stopped by another's values. */
function checkedKeysOf(serverless: Serverless): string[] {
  const { options } = serverless.processedInput;
  const chosen = textOption(options, 'function') ?? textOption(options, 'f');
  const isProviderOnly = commandOf(serverless) === 'export-env' && options.all !== true && options.diff !== true;
  const keys = Object.keys(serverless.service.functions);
  if (chosen !== undefined && options.all !== true) return keys.filter((key) => key === chosen);
  return isProviderOnly ? [] : keys;
}

function subjectOf(
  serverless: Serverless,
  outcome: Outcome,
  pipeline: EnvironmentPipeline,
  isShipping: boolean,
): Subject {
  const { provider, functions } = serverless.service;
  const { secrets } = pipeline;
  const locate = memo(() => {
    const { locator } =
      // eslint-disable-next-line @typescript-eslint/no-require-imports -- only a run with a fault pays for the parser
      require('@stagekit/core/internal/host/locate') as typeof import('@stagekit/core/internal/host/locate');
    return locator(serverless);
  });
  return {
    stage: serverless.getProvider('aws').getStage(),
    loaded: outcome.loaded.variables,
    injected: new Set(outcome.injected),
    standIns: new Set([
      ...(secrets?.standInNames() ?? []),
      ...[...outcome.loaded.variables.keys()].filter((name) => outcome.withheld(name) === 'stand-in'),
    ]),
    provider: provider.environment ?? {},
    functions: Object.fromEntries(Object.entries(functions).map(([key, { environment }]) => [key, environment ?? {}])),
    checkedKeys: checkedKeysOf(serverless),
    liveNames: secrets?.liveNames() ?? [],
    isShipping,
    hasSubVariables: pipeline.has('substitute'),
    protectionOf: (name, value, key) =>
      secrets?.protectionOf(name, value, key) ?? { isEncrypted: false, isKnown: true, value },
    placeOf(path) {
      const { file, line } = locate()(path);
      return `${file}:${line}`;
    },
  };
}

/** Throws all the faults together. */
export function checkService(session: Session, outcome: Outcome, isShipping: boolean): void {
  const { serverless, pipeline } = session;
  const declarations = declarationsOf(outcome.schema, serverless.configurationFilename);
  const subject = subjectOf(serverless, outcome, pipeline, isShipping);
  const faults = [...faultsOf(declarations, subject), ...(pipeline.secrets?.missingSecrets() ?? [])];
  slipsOf(declarations, subject).forEach(session.warn);
  if (faults.length === 0) return;
  throw new StagekitError(
    'ENVIRONMENT_INVALID',
    `${bulleted('The environment does not fit custom.dotenv.schema:', firstLines(faults, MOST_FAULTS_SHOWN))}\n` +
      `Correct the values, or their declarations in ${serverless.configurationFilename}.`,
  );
}
