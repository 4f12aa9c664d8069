// The plugins that build on serverless-offline: which of them `--local` can replace, and which need the old name.
import { isRecord, UMBRELLA, valueAt } from '@stagekit/core/internal';
import { EVENTS } from '@stagekit/local/internal/plan/events';
import { installedManifest, type Inspection } from '../inspect.js';

export const OFFLINE = 'serverless-offline';

/** They stand in for a store, where the others deliver events. */
const LOCAL_STORES = [
  'serverless-dynamodb',
  'serverless-dynamodb-local',
  'serverless-offline-ssm',
  'serverless-s3-local',
];

function deliverersOfEvents({ functions }: Inspection['config']): string[] {
  const definitions = isRecord(functions) ? Object.values(functions) : [];
  const events = definitions.flatMap((definition) => valueAt(definition, 'events')).filter(isRecord);
  return Object.entries(EVENTS).flatMap(([type, eventType]) =>
    events.filter((event) => event[type]).flatMap((event) => eventType.addOns(event[type])),
  );
}

export function offerOfLocal({ config, service }: Inspection): string[] {
  const replaceable = [...deliverersOfEvents(config), ...LOCAL_STORES];
  const addOns = service.plugins.filter((name) => replaceable.includes(name));
  if (addOns.length === 0) return [];
  const isListed = service.plugins.includes(UMBRELLA) || service.plugins.includes(`${UMBRELLA}/local`);
  return [
    `"sls offline --local" can take the place of ${addOns.join(', ')}, and starts its own queues, tables and buckets. ` +
      `To use it, unlist and uninstall ${addOns.length === 1 ? 'that plugin' : 'those plugins'}` +
      (isListed ? '. ' : ` and list ${UMBRELLA}/local. `) +
      'Handlers then need no endpoint of their own. If one still names the old address, such as localhost:8000, ' +
      'take that out, or set custom.stagekit.local.port to its port.',
  ];
}

/** Known by their names, or else by their peer dependency. */
export function addOnsOfOffline({ service, file }: Inspection): string[] {
  return service.plugins.filter(
    (name) =>
      name.startsWith(`${OFFLINE}-`) ||
      valueAt(installedManifest(name, file.path), 'peerDependencies', OFFLINE) !== undefined,
  );
}
