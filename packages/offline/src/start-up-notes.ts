// What the service has on AWS and will lack here. Nothing that does not run goes unmentioned.
import { url as inspectorUrl } from 'node:inspector';
import { listedPlugins, valueAt } from '@stagekit/core/internal';
import { groupBy } from '@stagekit/core/internal/util/lists';
import type { ServerSetup } from './protocols/setup.js';
import { SOURCES } from './protocols/sources.js';

/** The events that `--local` delivers, each with the names of the add-ons that deliver it too. */
const DELIVERED_BY_OTHERS: Record<string, RegExp | undefined> = {
  sqs: /offline.*sqs/,
  stream: /offline.*(stream|kinesis)/,
  sns: /offline.*sns/,
  s3: /offline.*s3|s3-local/,
  eventBridge: /offline.*eventbridge/,
};

function undeliveredEvents({ service, cloud }: ServerSetup): string[] {
  const delivered = new Set([...SOURCES.flatMap(({ events }) => events), ...(cloud?.eventTypes ?? [])]);
  const events = Object.entries(service.functions).flatMap(([key, definition]) =>
    (definition.events ?? []).flatMap((entry) => Object.keys({ ...entry }).map((kind) => ({ key, kind }))),
  );
  return [...groupBy(events, ({ kind }) => kind)].flatMap(([kind, found]) => {
    const addOn = DELIVERED_BY_OTHERS[kind];
    if (delivered.has(kind) || listedPlugins(service).some((name) => addOn?.test(name))) return [];
    const functions = [...new Set(found.map(({ key }) => `"${key}"`))].join(', ');
    const remedy = addOn ? 'Add --local to deliver them.' : 'Send a sample event to the Invoke port.';
    return [`The ${kind} events of ${functions} will not run: this server has no such source. ${remedy}`];
  });
}

const isUtc = (zone: string): boolean => /^:?(Etc\/)?UTC$/.test(zone);

function functionNotes({ fleet }: ServerSetup, key: string): string[] {
  // The encrypted plugin has warned of this one, and said what to do.
  if (fleet.lackOfSecrets(key)) return [];
  const obstacle = fleet.obstacleTo(key);
  if (obstacle) return [obstacle];
  const { runtime, environment, gaps, reservedConcurrency } = fleet.describe(key);
  const notes = [...gaps];
  const missing = fleet.missingPartOf(key);
  if (missing) notes.push(`Function "${key}" cannot run yet: ${missing}`);
  const [own = 'UTC', shared = 'UTC'] = [environment.TZ, process.env.TZ];
  if (runtime.startsWith('nodejs') && own !== shared && !(isUtc(own) && isUtc(shared))) {
    notes.push(`Node.js handlers share the framework's time zone. To use theirs, set TZ=${own} in the shell.`);
  }
  if (reservedConcurrency === 0) notes.push(`Function "${key}" will not run: its reservedConcurrency is 0.`);
  return notes;
}

export function startUpNotes(setup: ServerSetup): string[] {
  const { service, options } = setup;
  const notes = [
    ...Object.keys(service.functions).flatMap((key) => functionNotes(setup, key)),
    ...undeliveredEvents(setup),
  ];
  if (options.useDocker) notes.push('useDocker is not supported: functions run without Docker.');
  if (inspectorUrl() !== undefined) notes.push('Timeouts are off while the inspector is open, so that you can pause.');
  return notes;
}

/**
 * Threads share the process's time zone. Unless the shell has chosen one, it becomes that of the service's functions,
 * which on Lambda is UTC.
 */
export function adoptTimeZone({ service }: Pick<ServerSetup, 'service'>): void {
  const written = valueAt(service.provider.environment, 'TZ');
  process.env.TZ ??= typeof written === 'string' ? written : ':UTC';
}
