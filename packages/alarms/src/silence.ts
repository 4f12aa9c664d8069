// Alarms that would fire unheard.
import { valueAt } from '@stagekit/core/internal';
import { firstNames } from '@stagekit/core/internal/util/lists';
import { ALARM, type Draft } from './draft.js';
import type { ServiceFacts } from './service.js';
import type { Topics } from './topics.js';

const NAMED_AT_MOST = 3;

export function silenceWarnings(draft: Draft, topics: Topics, mentions: ServiceFacts['mentions']): string[] {
  const unheard = new Map([...topics.unsubscribed].filter(([id, name]) => !mentions(id) && !mentions(name)));
  const silent: string[] = [];
  const lonelyTopics = new Set<string | undefined>();
  for (const { origin, resource } of draft.ofType(ALARM)) {
    if (String(resource.Properties.ActionsEnabled) === 'false') continue;
    const names = (resource.Properties.AlarmActions as unknown[]).map((one) =>
      unheard.get(valueAt(one, 'Ref') as string),
    );
    if (names.length === 0) silent.push(origin);
    else if (names.every(Boolean)) for (const name of names) lonelyTopics.add(name);
  }
  const warnings = [...lonelyTopics].map(
    (name = '') =>
      `The topic "${name}" notifies nobody until someone subscribes. Give it "notifications", or an empty list of them if you subscribe elsewhere.`,
  );
  if (silent.length === 0) return warnings;
  return [
    ...warnings,
    `An alarm notifies nobody when it fires: ${firstNames(silent, NAMED_AT_MOST)}. Set custom.alerts.topics.alarm, or actionsEnabled: false.`,
  ];
}
