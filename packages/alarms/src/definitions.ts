// From an entry of an `alarms` list to the whole alarm.
import { didYouMean, isRecord } from '@stagekit/core/internal';
import { withoutAbsent, type Draft } from './draft.js';
import type { AlarmEntry, Config, Definition } from './settings.js';
import { hasOnlyOldText, TIMEOUT_PATTERNS } from './timeouts.js';

/** What only a built-in definition can be: a count of Lambda's timeout reports, or errors over invocations. */
type Measure = 'timeouts' | 'errorRate';
export type Alarm = Definition & { name: string; measure?: Measure };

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

/** Services had alarms of their own by these names before they were built in, and those stay as they are. */
const UNLESS_OWN = new Map<string, Omit<Alarm, 'name'>>([
  [
    'functionTimeouts',
    {
      ...builtIn('Timeouts', 'Sum', 1),
      measure: 'timeouts',
      pattern: TIMEOUT_PATTERNS.text,
      treatMissingData: 'notBreaching',
    },
  ],
  [
    'functionErrorRate',
    { ...builtIn('ErrorRate', 'Sum', 0.05), measure: 'errorRate', period: 300, treatMissingData: 'notBreaching' },
  ],
]);

/** Maps merge by key and lists by position, as they do in the replaced plugin. */
function merged(weak: unknown, strong: unknown): unknown {
  if (Array.isArray(weak) && Array.isArray(strong)) {
    return Array.from({ length: Math.max(weak.length, strong.length) }, (_, at) => merged(weak[at], strong[at]));
  }
  if (!isRecord(weak) || !isRecord(strong)) return strong === undefined ? weak : strong;
  const keys = Object.keys({ ...weak, ...strong });
  return Object.fromEntries(keys.map((key) => [key, merged(weak[key], strong[key])]));
}

function* reasonsNeverToFire({ name, pattern, measure, threshold, type }: Alarm): Generator<string> {
  if (hasOnlyOldText(pattern)) {
    yield `The alarm "${name}" looks for "Task timed out", which Lambda no longer writes. Use the built-in functionTimeouts.`;
  }
  if (measure === 'errorRate' && type !== 'anomalyDetection' && Number(threshold) > 1) {
    yield `The threshold of "${name}" is a share, so above 1 its alarm can never fire. For 5%, write 0.05.`;
  }
}

export class Definitions {
  readonly #byName: Map<string, Definition>;

  constructor(
    private readonly draft: Draft,
    private readonly config: Config,
  ) {
    this.#byName = new Map(Object.entries(merged(BUILT_IN, config.definitions) as Record<string, Definition>));
  }

  #definitionOf(name: string, entry: Definition): Definition | undefined {
    const written = this.#byName.get(name);
    const isOwn = [written, entry].some((one) => one?.metric || one?.pattern);
    return isOwn ? written : (merged(UNLESS_OWN.get(name), written) as Definition | undefined);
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
      const definition = this.#definitionOf(name, own);
      if (!definition && !own.metric && !own.pattern) {
        const unknown = `${place} names "${name}", which is neither built in nor in custom.alerts.definitions.${didYouMean(name, [...this.#byName.keys(), ...UNLESS_OWN.keys()])}`;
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
      const alarm = withoutAbsent({ ...defaults, ...(merged(definition ?? {}, own) as Alarm) });
      if (alarm.enabled) for (const warning of reasonsNeverToFire(alarm)) draft.warnings.add(warning);
      alarms.push(alarm);
    }
    return alarms;
  }
}
