// Called by `useDotenv: ${file(…/early.js):load, null}`, the one moment before the framework resolves `${env:…}`.
import { codeOf, type VariableRequest } from '@stagekit/core/internal';
import { DEFAULT_ENVIRONMENT, environmentOfStage, loadEnv, requestedEnvironment } from '@stagekit/envfile/internal';
import { resolveFileSettings } from './file-settings.js';
import { applied, applyVariables, restoreShell } from './process-env.js';

/** The framework hands on only the flags that it knows by now. */
function flagValues(...names: string[]): string[] {
  const end = process.argv.indexOf('--');
  return process.argv.slice(0, end === -1 ? undefined : end).flatMap((argument, index, all) => {
    if (names.includes(argument)) return all[index + 1] ?? [];
    return names.flatMap((name) => (argument.startsWith(`${name}=`) ? argument.slice(name.length + 1) : []));
  });
}

/** Fills process.env. The null that it returns leaves the framework's own loader off. */
export async function load(request: Pick<VariableRequest, 'options' | 'resolveConfigurationProperty'>): Promise<null> {
  const dir = process.cwd();
  const settings = await resolveFileSettings(request, 'the service configuration');
  const loadFor = (environment: string): void => {
    const shell = restoreShell();
    applyVariables(loadEnv({ dir, settings, environment, shell }).variables, shell, shell);
  };
  let environment = requestedEnvironment({
    nodeEnv: applied.values.has('NODE_ENV') ? undefined : process.env.NODE_ENV,
    env: flagValues('--env'),
    stage: request.options.stage ?? flagValues('--stage', '-s'),
  });
  try {
    environment ??= environmentOfStage(
      dir,
      settings,
      await request.resolveConfigurationProperty(['provider', 'stage']),
    );
  } catch (error) {
    // The stage waits for an `${env:…}`. Give it the default files; the framework then calls again, stage in hand.
    if (codeOf(error) === 'MISSING_VARIABLE_DEPENDENCY') loadFor(DEFAULT_ENVIRONMENT);
    throw error;
  }
  loadFor(environment);
  applied.earlyEnvironment = environment;
  return null;
}
