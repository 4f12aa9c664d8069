import { bulleted, checkSection, isRecord, StagekitError, valueAt } from '@stagekit/core/internal';
import type { CliOptions, Serverless } from '@stagekit/core/internal';
import { validate } from '@stagekit/core/internal/util/validate';
import { flags, schema, section, type Config } from './config.js';

export type Options = Config & { httpPort: number };

/** The host's parser knows no shortcut in capitals, and drops `-H folder` without a word. */
function withCapitalShortcut(cli: CliOptions): CliOptions {
  const at = process.argv.indexOf('-H');
  return at < 0 ? cli : { ...cli, httpsProtocol: cli.httpsProtocol ?? process.argv[at + 1] };
}

function checkedFlags(cli: CliOptions): Partial<Config> {
  const given = Object.entries(cli).filter(([name, value]) => name in flags && value !== null && value !== undefined);
  const { value, problems } = validate(schema, Object.fromEntries(given), '');
  if (problems.length > 0) {
    const lines = problems.map(({ path, text }) => `--${path.join('.')} ${text}`);
    throw new StagekitError('INVALID_OPTION', bulleted('Correct the command line:', lines));
  }
  return Object.fromEntries(given.map(([name]) => [name, valueAt(value, name)]));
}

/** The settings under `custom` as they now are, with the flags above them. */
export function readOptions(serverless: Serverless, cli: CliOptions, warn: (message: string) => void): Options {
  const { service, configurationFilename: file } = serverless;
  if (valueAt(service, 'custom', 'offline', 'customAuthenticationProvider')) {
    throw new StagekitError(
      'OFFLINE_CUSTOM_AUTHENTICATION',
      'custom.offline.customAuthenticationProvider is not supported: it names a hapi scheme, and this server ' +
        `does not use hapi. Remove it from ${file}, and use a Lambda authorizer, the AUTHORIZER variable or ` +
        'the sls-offline-authorizer-override header.',
    );
  }
  const written = checkSection(section, valueAt(service, 'custom', 'serverless-offline'), { file, warn }) as Config;
  const given = checkedFlags(withCapitalShortcut(cli));
  const httpPort = given.httpPort ?? given.port ?? written.httpPort ?? written.port ?? 3000;
  // The flag can only say "on", which must not drop the addresses that the file gives.
  const keepsOverrides = given.resourceRoutes === true && isRecord(written.resourceRoutes);
  const stage = (cli.stage ?? cli.s) ? undefined : written.stage;
  return { ...written, ...given, httpPort, stage, ...(keepsOverrides && { resourceRoutes: written.resourceRoutes }) };
}
