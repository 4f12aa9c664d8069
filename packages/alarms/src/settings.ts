// The written settings, checked against the schema.
import { checkSection, isRecord, valueAt, type FromSchema, type Serverless, type Utils } from '@stagekit/core/internal';
import { functionSchema, section, type schema } from './config.js';

export interface Host {
  serverless: Serverless;
  utils: Utils;
  warn: (message: string) => void;
}

export type Config = FromSchema<typeof schema>;
export type AlarmEntry = NonNullable<Config['alarms']>[number];
export type Definition = Exclude<AlarmEntry, string>;

/** The schema drops a null, and makes text of a `false`. Both take away a value that would be inherited. */
function restoreUnset(written: unknown, checked: unknown): void {
  if (!isRecord(written) || !isRecord(checked)) return;
  for (const [key, value] of Object.entries(written)) {
    if (value === null || (value === false && checked[key] === 'false')) checked[key] = null;
  }
}

function restoreUnsetInEach(written: unknown, checked: unknown): void {
  const originals = new Map(Object.entries(written ?? {}));
  for (const [key, one] of Object.entries(checked ?? {})) restoreUnset(originals.get(key), one);
}

const reporting = ({ serverless, warn }: Host): Parameters<typeof checkSection>[2] => ({
  file: serverless.configurationFilename,
  warn,
});

const ALARM_LISTS = ['alarms', 'global', 'function'] as const;

/** An entry such as `${self:custom.extra.${sls:stage}, null}` stands for no alarm. */
const withoutGaps = (list: unknown): unknown =>
  Array.isArray(list) ? list.filter((entry) => entry !== null && entry !== false) : list;

export function readConfig(host: Host): Config | undefined {
  const alerts = valueAt(host.serverless.service.custom, 'alerts');
  if (!alerts) return undefined;
  const lists = Object.fromEntries(ALARM_LISTS.map((key) => [key, withoutGaps(valueAt(alerts, key))]));
  const written = isRecord(alerts) ? { ...alerts, ...lists } : alerts;
  const config = checkSection(section, written, reporting(host)) as Config;
  for (const key of ['definitions', ...ALARM_LISTS] as const) {
    restoreUnsetInEach(valueAt(written, key), config[key]);
  }
  for (const key of ['stages', 'nameTemplate', 'prefixTemplate'] as const) {
    if (valueAt(written, key) === false) config[key] = undefined;
  }
  return config;
}

export function readFunctionAlarms(host: Host, key: string): AlarmEntry[] {
  const written = withoutGaps(host.serverless.service.functions[key]?.alarms);
  const own = { place: `functions.${key}.alarms`, schema: functionSchema.properties.alarms };
  const alarms = (checkSection(own, written, reporting(host)) ?? []) as AlarmEntry[];
  restoreUnsetInEach(written, alarms);
  return alarms;
}

/** A list, or text with commas or spaces between its items. */
export const listOf = (written: string | readonly string[]): string[] =>
  typeof written === 'string' ? written.split(/[\s,]+/).filter(Boolean) : [...written];

export const coversStage = (stages: string | readonly string[] | undefined, stage: string): boolean =>
  !stages || listOf(stages).includes(stage);
