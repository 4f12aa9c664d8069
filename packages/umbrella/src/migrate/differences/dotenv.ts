import { readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { valueAt } from '@stagekit/core/internal';
import {
  DEFAULT_ENVIRONMENT,
  environmentOfStage,
  looksLikeEnvFile,
  readEnvFile,
  type Entry,
} from '@stagekit/envfile/internal';
import type { Difference, InspectedService } from '../difference.js';

const setting = ({ config }: InspectedService, key: string): unknown => valueAt(config, 'custom', 'dotenv', key);

/** Whether an env file has such an entry. What cannot be read here is taken to have one. */
const anyEntry =
  (matches: (entry: Entry) => boolean) =>
  (service: InspectedService): boolean => {
    if (['path', 'basePath', 'dotenvParser'].some((key) => setting(service, key))) return true;
    const files = readdirSync(service.dir, { withFileTypes: true }).filter(
      (one) => !one.isDirectory() && looksLikeEnvFile(one.name),
    );
    try {
      return files.some(({ name }) => readEnvFile(resolve(service.dir, name))?.entries.some(matches));
    } catch {
      return true;
    }
  };

function hasFileOfWrittenStage(service: InspectedService): boolean {
  const stage = valueAt(service.config, 'provider', 'stage');
  const [path, basePath] = [setting(service, 'path'), setting(service, 'basePath')];
  const settings = typeof basePath === 'string' ? { basePath } : {};
  return !path && environmentOfStage(service.dir, settings, stage) !== DEFAULT_ENVIRONMENT;
}

export const differences: Difference[] = [
  {
    text: 'Env files of every stage stay out of the zip. For a handler that reads them at run time, set `custom.dotenv.ship: true` or name the file in `package.patterns`.',
  },
  {
    text: 'Without NODE_ENV, `--env` or `--stage`, the files of `provider.stage` are loaded where there are some, and no longer those of `development`.',
    appliesTo: hasFileOfWrittenStage,
  },
  {
    text: 'Beside `useDotenv: true`, the file that the framework loads no longer beats stronger ones: a name in `.env.local` now wins over the same name in `.env`. `sls dotenv` shows what each value overrode.',
    appliesTo: (service) => Boolean(service.config.useDotenv) && !setting(service, 'dotenvParser'),
  },
  {
    text: 'With `variableExpansion: false`, the shell wins and then the strongest file, as with expansion. The weakest file, such as `.env`, used to win over both. `sls dotenv` shows what each value overrode.',
    appliesTo: (service) =>
      String(setting(service, 'variableExpansion')) === 'false' && !setting(service, 'dotenvParser'),
  },
  {
    text: '`include` or `exclude` written as text names whole variables: `API_KEY` no longer covers `KEY`.',
    appliesTo: (service) =>
      [setting(service, 'include'), setting(service, 'exclude')].some(
        (names) => typeof names === 'string' && names !== '*',
      ),
  },
  {
    text: 'A `$` inside single quotes, or in a value from the shell, is no longer expanded. Use double quotes to expand it; a warning names each `${NAME}` that is now kept.',
    appliesTo: anyEntry(({ value }) => value.includes('$')),
  },
  {
    text: 'A reference finds its name in any of the files and on any line. `PORT=${PORT:-3000}` reads the shell, else a weaker file, else its default.',
    appliesTo: anyEntry(({ value }) => value.includes('$')),
  },
  {
    text: "Functions do not get Lambda's reserved names, such as `AWS_REGION` and `AWS_ACCESS_KEY_ID`. They are still in `process.env` during the deployment.",
    appliesTo: anyEntry(({ name }) => /^(AWS_|LAMBDA_|_)/.test(name)),
  },
  {
    text: 'A file that cannot be loaded, as with a quote that is never closed, stops the command, whatever `v4BreakingChanges` says.',
    appliesTo: (service) => setting(service, 'v4BreakingChanges') !== true,
  },
  {
    text: '`logging: false` no longer hides warnings.',
    appliesTo: (service) => setting(service, 'logging') === false,
  },
  {
    text: 'A file that our export-env wrote is not loaded, so one stage cannot ship the values of another.',
    appliesTo: ({ text }) => text.includes('export-env'),
  },
  {
    text: 'An environment over 4 KB stops packaging, where Lambda would have refused it later. `custom.stagekit.checkEnvironmentSize: false` turns the check off.',
  },
];
