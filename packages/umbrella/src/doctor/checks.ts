// Each check gives its findings as sentences that name the place and the remedy, and never a value.
import {
  activationOf,
  counterpartListing,
  isRecord,
  pluginChoiceOf,
  UMBRELLA,
  valueAt,
  type Environment,
} from '@stagekit/core/internal';
import { ENVIRONMENT_LIMIT_BYTES, environmentSize, largestVariables } from '@stagekit/core/internal/environment/size';
import { looksSecret, withoutReferences } from '@stagekit/envfile/internal/looks-secret';
import { replacedPlugins, type Inspection } from '../inspect.js';
import type { TrackedFile } from './tracked-files.js';

const recordAt = (root: unknown, ...path: string[]): Record<string, unknown> => {
  const value = valueAt(root, ...path);
  return isRecord(value) ? value : {};
};

const settingOf = ({ config }: Inspection, key: string): unknown[] =>
  [valueAt(config, 'custom', 'stagekit', key)].flat();

const schemaOf = ({ config }: Inspection): Record<string, unknown> => recordAt(config, 'custom', 'dotenv', 'schema');

/** A declared name is a secret when the schema says so, whatever it looks like. */
function isSecret(inspection: Inspection, name: string, value: unknown): boolean {
  const declaration = valueAt(schemaOf(inspection), name);
  if (declaration === undefined) return !settingOf(inspection, 'notSecret').includes(name) && looksSecret(name, value);
  const isSpeltOut =
    typeof value === 'string' ? value !== '' && !value.includes('{{resolve:') : typeof value !== 'object';
  return String(valueAt(declaration, 'secret')) === 'true' && isSpeltOut;
}

/** The doctor opens no secret, so such a variable is still as it was written. */
function isTransparentSecret({ config }: Inspection, functionKey: string | undefined, value: unknown): boolean {
  const encryption = recordAt(config, 'custom', 'encryption');
  const isOn = String(encryption.transparent) === 'true' && ![encryption.except].flat().includes(functionKey ?? '');
  return isOn && /\$\{secrets[:(]/.test(JSON.stringify(value ?? null));
}

/** The variables that a plugin turns into ciphertext. */
function sealedVariables(inspection: Inspection): Record<string, unknown> {
  const { service, config } = inspection;
  const isOn = activationOf(pluginChoiceOf(config), 'encrypted') ?? counterpartListing(service, 'encrypted');
  return isOn ? recordAt(config, 'custom', 'encrypted') : {};
}

const replacedStillListed = (inspection: Inspection): string[] =>
  replacedPlugins(inspection).map(
    ({ theirs, ours }) => `${theirs} is still listed, and ${ours} replaces it. Run "npx ${UMBRELLA} migrate".`,
  );

const isTemplate = (file: string): boolean => /[._-](example|sample|template|dist)(\.\w+)?$/.test(file);

const secretsInGit = (inspection: Inspection, tracked: TrackedFile[]): string[] =>
  tracked.flatMap(({ file, entries = [] }) => {
    // With a schema, the example is written from it, and holds no secret.
    if (isTemplate(file) && Object.keys(schemaOf(inspection)).length > 0) return [];
    const secrets = entries.filter(({ name, value, kind }) =>
      isSecret(inspection, isTemplate(file) ? '' : name, kind === 'expandable' ? withoutReferences(value) : value),
    );
    if (secrets.length === 0) return [];
    const names = [...new Set(secrets.map(({ name }) => name))].join(', ');
    return `git tracks ${file}, which sets ${names}. Replace each secret, and keep it with "sls secrets set" or in a file that git ignores.`;
  });

function plaintextSecrets(inspection: Inspection): string[] {
  const { config } = inspection;
  const sealed = sealedVariables(inspection);
  const places = [['provider'], ...Object.keys(recordAt(config, 'functions')).map((key) => ['functions', key])];
  return places.flatMap((place) =>
    Object.entries(recordAt(config, ...place, 'environment'))
      .filter(([name, value]) => !Object.hasOwn(sealed, name) && !isTransparentSecret(inspection, place[1], value))
      .filter(([name, value]) => isSecret(inspection, name, value))
      .map(
        ([name]) =>
          `${place.join('.')}.environment.${name} looks like a secret and ships as plaintext. Give it as \${secrets:…} with custom.encryption.transparent, add it to custom.encrypted, or list it in custom.stagekit.notSecret if it is none.`,
      ),
  );
}

const NEAR_THE_LIMIT = ENVIRONMENT_LIMIT_BYTES * 0.85;
const TYPICAL_ARN = 'x'.repeat(80);
const CIPHERTEXT_OVERHEAD = { kms: 152, envelope: 32 };

function largeEnvironments(inspection: Inspection): string[] {
  const { config } = inspection;
  const sealed = sealedVariables(inspection);
  const overhead =
    CIPHERTEXT_OVERHEAD[valueAt(config, 'custom', 'encryption', 'mode') === 'envelope' ? 'envelope' : 'kms'];
  const asDeployed = ([name, value]: [string, unknown]): [string, unknown] => {
    if (!Object.hasOwn(sealed, name)) return [name, isRecord(value) ? TYPICAL_ARN : value];
    return [name, 'x'.repeat(Math.ceil(((Buffer.byteLength(String(sealed[name])) + overhead) * 4) / 3))];
  };
  return Object.entries(recordAt(config, 'functions')).flatMap(([key, definition]) => {
    if (typeof definition === 'string') return [];
    const written = { ...recordAt(config, 'provider', 'environment'), ...recordAt(definition, 'environment') };
    const variables: Environment = Object.fromEntries(Object.entries(written).map(asDeployed));
    const bytes = environmentSize(variables);
    if (bytes < NEAR_THE_LIMIT) return [];
    return `The environment of ${key} takes about ${bytes} of Lambda's ${ENVIRONMENT_LIMIT_BYTES} bytes (4 KB). The largest variables are ${largestVariables(variables)}.`;
  });
}

export const findingsOf = (inspection: Inspection, tracked: TrackedFile[]): string[] =>
  [replacedStillListed, secretsInGit, plaintextSecrets, largeEnvironments].flatMap((check) =>
    check(inspection, tracked),
  );

/** What the checks could not see, so that a clean result is not taken for more than it is. */
export function gapsOf({ config }: Inspection, tracked: TrackedFile[]): string[] {
  const functions = Object.keys(recordAt(config, 'functions')).flatMap((key) => [
    ['functions', key],
    ['functions', key, 'environment'],
  ]);
  const unresolved = [['plugins'], ['provider'], ['provider', 'environment'], ['functions'], ...functions].filter(
    (path) => {
      const value = valueAt(config, ...path);
      return typeof value === 'string' && value.includes('${');
    },
  );
  return [
    ...unresolved.map((path) => `${path.join('.')}, whose variable has no value here.`),
    ...tracked
      .filter(({ entries }) => !entries)
      .map(({ file }) => `${file}, which git tracks and which cannot be read as an env file.`),
  ];
}
