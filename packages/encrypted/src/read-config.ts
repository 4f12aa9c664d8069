import { bulleted, checkSection, didYouMean, StagekitError, valueAt } from '@stagekit/core/internal';
import { MANIFEST_VARIABLE, parseLiveSource } from '@stagekit/runtime/internal/formats';
import { withWordReplaced } from '@stagekit/core/internal/util/wildcard';
import { schema, type Config } from './config.js';
import { inheritIn, stagesOf } from './inherit.js';
import { keyIdOf, type KeyRequest } from './key-request.js';
import type { Project } from './project.js';

type Key = keyof typeof schema.properties;

type Settings = Pick<Project, 'custom' | 'file' | 'service' | 'stage'>;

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
export function readConfig({ custom, file }: Settings, keys = Object.keys(schema.properties) as Key[]): Config {
  const written = Object.fromEntries(keys.map((key) => [key, valueAt(custom, key)]));
  const section = { place: 'custom', schema, unknownKeys: 'fail' } as const;
  const config = checkSection(section, written, { file, warn: () => undefined }) as Config;
  const faults = faultsOf(config);
  if (faults.length > 0) throw new StagekitError('INVALID_CONFIGURATION', bulleted(`Correct ${file}:`, faults));
  return config;
}

export function checkFunctionNames(
  { encryption }: Config,
  functionKeys: string[],
  warn: (message: string) => void,
): void {
  for (const key of encryption.except.filter((one) => !functionKeys.includes(one))) {
    warn(`custom.encryption.except names "${key}", which is no function.${didYouMean(key, functionKeys)}`);
  }
}

/** The stage whose KMS key this one uses: itself, or the last that it inherits from. */
const keyStageOf = ({ stage, custom }: Settings): string => stagesOf(stage, inheritIn(custom)).at(-1) ?? stage;

function keyNameOf(settings: Settings, kmsKeyId: unknown): string {
  const keyStage = keyStageOf(settings);
  if (typeof kmsKeyId !== 'string') return `${keyStage}-${settings.service}`;
  // The setting was resolved for this stage, as in `${sls:stage}-secrets`, and a preview must not get a key of its own.
  return withWordReplaced(kmsKeyId, settings.stage, keyStage);
}

/** The configured key, or the one that `--key` names. */
export function keyRequestOf(settings: Settings, chosen?: string): KeyRequest {
  const { kmsKeyId, kmsKeyPolicy, kmsKeyTags } = readConfig(settings, ['kmsKeyId', 'kmsKeyPolicy', 'kmsKeyTags']);
  return {
    id: keyIdOf(chosen ?? keyNameOf(settings, kmsKeyId), chosen === undefined ? 'custom.kmsKeyId' : '--key'),
    description: `Secrets of ${settings.service}, stage ${keyStageOf(settings)}`,
    policy: kmsKeyPolicy,
    tags: Object.fromEntries(Object.entries(kmsKeyTags).map(([name, value]) => [name, String(value)])),
  };
}

export function sayKeyIsKept(project: Project): void {
  if (keyStageOf(project) !== project.stage) return;
  project.log.notice(
    `The KMS key "${keyNameOf(project, valueAt(project.custom, 'kmsKeyId'))}" is kept, because whatever it ` +
      'encrypted would be lost with it. Once nothing needs it, schedule its deletion in KMS.',
  );
}
