import { bulleted, checkSection, StagekitError, valueAt, type Log, type Serverless } from '@stagekit/core/internal';
import { MANIFEST_VARIABLE, parseLiveSource } from '@stagekit/runtime/internal/formats';
import { schema, type Config } from './config.js';
import { keyIdOf, type KeyRequest } from './key-request.js';

type Key = keyof typeof schema.properties;

const stageAlias = (serverless: Serverless): string =>
  `${serverless.getProvider('aws').getStage()}-${serverless.service.service}`;

function faultsOf({ encrypted, encryption: { live } }: Config): string[] {
  const faults = Object.entries(live).flatMap(([name, source = '']) => {
    const place = `custom.encryption.live.${name}`;
    if (Object.hasOwn(encrypted, name)) return [`${place} is in custom.encrypted too. Keep one of the two.`];
    return parseLiveSource(source)
      ? []
      : [`${place} must be ssm:<name or ARN> or secretsmanager:<name or ARN>, with an optional #<key>.`];
  });
  if (MANIFEST_VARIABLE in encrypted) faults.push(`custom.encrypted.${MANIFEST_VARIABLE} is a reserved name.`);
  return faults;
}

/** Checks the keys together, so that all their faults show in one run. Keys left out have their defaults. */
export function readConfig(serverless: Serverless, keys = Object.keys(schema.properties) as Key[]): Config {
  const { service, configurationFilename: file } = serverless;
  const written = Object.fromEntries(keys.map((key) => [key, valueAt(service.custom, key)]));
  const section = { place: 'custom', schema, unknownKeys: 'fail' } as const;
  const config = checkSection(section, written, { file, warn: () => undefined }) as Config;
  const faults = faultsOf(config);
  if (faults.length > 0) throw new StagekitError('INVALID_CONFIGURATION', bulleted(`Correct ${file}:`, faults));
  return config;
}

/** The configured key, or the one that `--key` names. */
export function keyRequestOf(serverless: Serverless, chosen?: string): KeyRequest {
  const { kmsKeyId, kmsKeyPolicy, kmsKeyTags } = readConfig(serverless, ['kmsKeyId', 'kmsKeyPolicy', 'kmsKeyTags']);
  return {
    id: keyIdOf(chosen ?? kmsKeyId ?? stageAlias(serverless), chosen === undefined ? 'custom.kmsKeyId' : '--key'),
    description: `Secrets of ${serverless.service.service}, stage ${serverless.getProvider('aws').getStage()}`,
    policy: kmsKeyPolicy,
    tags: Object.fromEntries(Object.entries(kmsKeyTags).map(([name, value]) => [name, String(value)])),
  };
}

export function sayKeyIsKept(serverless: Serverless, log: Log): void {
  const written = valueAt(serverless.service.custom, 'kmsKeyId');
  log.notice(
    `The KMS key "${typeof written === 'string' ? written : stageAlias(serverless)}" is kept, because whatever it ` +
      'encrypted would be lost with it. Once nothing needs it, schedule its deletion in KMS.',
  );
}
