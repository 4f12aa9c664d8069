import type { FromSchema, JSONSchema } from 'json-schema-to-ts';
import { bulleted, StagekitError } from './util/errors.js';
import type { Log, Serverless } from './host/types.js';
import { isRecord, valueAt } from './util/values.js';

export type { FromSchema };
/** What a user may write for a schema: unlike FromSchema, a key with a default stays optional. */
export type Written<Schema extends JSONSchema> = FromSchema<Schema, { keepDefaultedPropertiesOptional: true }>;

export interface Section {
  /** Where the settings stand, as in `custom.dotenv`. */
  place: string;
  schema: object;
  /** The default, `warn`, suits a replaced plugin's section, where a stray key has never stopped a deploy. */
  unknownKeys?: 'warn' | 'fail';
}

interface Reporting {
  file: string;
  warn: (message: string) => void;
}

function defaultsOf(schema: object): Record<string, unknown> {
  const properties = Object.entries(valueAt(schema, 'properties') ?? {}) as [string, object][];
  return Object.fromEntries(
    properties.flatMap(([key, property]) => {
      const value = valueAt(property, 'default');
      if (value === undefined) return [];
      return [[key, isRecord(value) ? { ...defaultsOf(property), ...value } : value]];
    }),
  );
}

/** Validates a section's settings and returns a copy with defaults. All faults are thrown together. */
export function checkSection(section: Section, written: unknown, { file, warn }: Reporting): unknown {
  if (written === undefined || written === null) {
    return valueAt(section.schema, 'type') === 'object' ? defaultsOf(section.schema) : undefined;
  }
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- ajv loads only for a section that is written
  const { validate } = require('./util/validate.js') as typeof import('./util/validate.js');
  const { value, faults, unknownKeys } = validate(section.schema, written, section.place);
  if (section.unknownKeys === 'fail') faults.push(...unknownKeys);
  else for (const message of unknownKeys) warn(message);
  if (faults.length > 0) throw new StagekitError('INVALID_CONFIGURATION', bulleted(`Correct ${file}:`, faults));
  return value;
}

/**
 * Returns a reader of one section. It reads the service as it is at each call, since the host and other plugins
 * replace `custom`. The schema is not handed to the host: that would convert values in place, collide with a
 * replaced plugin's key, and make the same fault a warning on one host and fatal on another.
 */
// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- Config is derived from the schema
export function defineConfig<Config>(serverless: Serverless, log: Log, section: Section): () => Config {
  const warn = warnOnce(log);
  return () => {
    const written = valueAt(serverless.service, ...section.place.split('.'));
    return checkSection(section, written, { file: serverless.configurationFilename, warn }) as Config;
  };
}

/** A warning function that says each message once. */
export function warnOnce(log: Pick<Log, 'warning'>): (message: string) => void {
  const said = new Set<string>();
  return (message) => {
    if (!said.has(message)) log.warning(message);
    said.add(message);
  };
}
