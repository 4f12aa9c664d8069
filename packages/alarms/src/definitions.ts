// From an entry of an `alarms` list to the whole alarm.
import { didYouMean, isRecord } from '@stagekit/core/internal';
import { withoutAbsent, type Draft } from './draft.js';
import type { AlarmEntry, Config, Definition } from './settings.js';

export type Alarm = Definition & { name: string };

const builtIn = (metric: string, statistic: string, threshold: number): Definition => ({
  namespace: 'AWS/Lambda',
  metric,
  statistic,
  threshold,
  period: 60,
  evaluationPeriods: 1,
  datapointsToAlarm: 1,
  comparisonOperator: 'GreaterThanOrEqualToThreshold',
  actionsEnabled: true,
});

const BUILT_IN = {
  functionErrors: builtIn('Errors', 'Sum', 1),
  functionThrottles: builtIn('Throttles', 'Sum', 1),
  functionInvocations: builtIn('Invocations', 'Sum', 100),
  functionDuration: builtIn('Duration', 'Average', 500),
};

/** Maps merge by key and lists by position, as they do in the replaced plugin. */
function merged(weak: unknown, strong: unknown): unknown {
  if (Array.isArray(weak) && Array.isArray(strong)) {
    return Array.from({ length: Math.max(weak.length, strong.length) }, (_, at) => merged(weak[at], strong[at]));
  }
  if (!isRecord(weak) || !isRecord(strong)) return strong === undefined ? weak : strong;
  const keys = Object.keys({ ...weak, ...strong });
  return Object.fromEntries(keys.map((key) => [key, merged(weak[key], strong[key])]));
}

export class Definitions {
  readonly #byName: Map<string, Definition>;

  constructor(
    private readonly draft: Draft,
    private readonly config: Config,
  ) {
    this.#byName = new Map(Object.entries(merged(BUILT_IN, config.definitions) as Record<string, Definition>));
  }

  /** `inherited` are the alarms that this list may switch off without their being defined. */
  resolve(entries: readonly AlarmEntry[], place: string, inherited: readonly Alarm[] = []): Alarm[] {
    const { draft, config } = this;
    const alarms: Alarm[] = [];
    for (const entry of new Set(entries)) {
      const own = typeof entry === 'string' ? { name: entry } : entry;
      const { name } = own;
      if (!name) {
        draft.faults.add(`${place} has an alarm without a "name".`);
        continue;
      }
      const definition = this.#byName.get(name);
      if (!definition && !own.metric && !own.pattern) {
        const unknown = `${place} names "${name}", which is neither built in nor in custom.alerts.definitions.${didYouMean(name, this.#byName.keys())}`;
        if (own.enabled !== false) {
          draft.faults.add(unknown);
          continue;
        }
        if (![...inherited, ...alarms].some((one) => one.name === name)) draft.warnings.add(unknown);
      }
      if (own.enabled !== false && alarms.some((one) => one.name === name)) {
        draft.warnings.add(`${place} names "${name}" twice, and only the last counts. Give each its own name.`);
      }
      const defaults = { enabled: true, nameTemplate: config.nameTemplate, prefixTemplate: config.prefixTemplate };
      alarms.push(withoutAbsent({ ...defaults, ...(merged(definition ?? {}, own) as Alarm) }));
    }
    return alarms;
  }
}
