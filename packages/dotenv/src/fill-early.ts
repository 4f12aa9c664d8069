// Loads the env files before the framework has resolved the service.
import { codeOf, type VariableRequest } from '@stagekit/core/internal';
import { environmentAskedFor, loadServiceEnv } from '@stagekit/envfile/internal';
import { resolveFileSettings } from './file-settings.js';
import { applied, applyVariables, originalShell, restoreShell } from './process-env.js';

/** The framework hands on only the flags that it knows by now. */
function flagValues(...names: string[]): string[] {
  const end = process.argv.indexOf('--');
  return process.argv.slice(0, end === -1 ? undefined : end).flatMap((argument, index, all) => {
    if (names.includes(argument)) return all[index + 1] ?? [];
    return names.flatMap((name) => (argument.startsWith(`${name}=`) ? argument.slice(name.length + 1) : []));
  });
}

export type Request = Pick<VariableRequest, 'options' | 'resolveConfigurationProperty'>;

export async function fillProcessEnv(request: Request, dir: string): Promise<void> {
  const settings = await resolveFileSettings(request, 'the service configuration');
  const flags = { env: flagValues('--env'), stage: request.options.stage ?? flagValues('--stage', '-s') };
  const loadFor = (writtenStage: unknown): string => {
    const shell = restoreShell();
    const { variables, environment } = loadServiceEnv({ dir, settings, flags, shell, writtenStage });
    applyVariables(variables, shell, shell);
    return environment;
  };
  let writtenStage: unknown;
  try {
    const needsStage = environmentAskedFor({ shell: originalShell(), flags }) === undefined;
    if (needsStage) writtenStage = await request.resolveConfigurationProperty(['provider', 'stage']);
  } catch (error) {
    // The stage waits for an `${env:…}`. Give it the default files; the framework then calls again, stage in hand.
    if (codeOf(error) === 'MISSING_VARIABLE_DEPENDENCY') loadFor(undefined);
    throw error;
  }
  applied.earlyEnvironment = loadFor(writtenStage);
}
