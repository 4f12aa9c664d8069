// What can call a function. A new source of events is a row here and a folder beside this file.
import { eventsOf, type EventSource, type ServerSetup } from './setup.js';

interface SourceRow {
  /** The keys of `events` that it delivers. */
  events: string[];
  /** Whether the service needs it even without such an event. */
  isNeeded?: (setup: ServerSetup) => boolean;
  load: () => Promise<{ create: (setup: ServerSetup) => EventSource | Promise<EventSource> }>;
}

export const SOURCES: SourceRow[] = [
  {
    events: ['http', 'httpApi'],
    isNeeded: ({ options }) => Boolean(options.resourceRoutes),
    load: () => import('./gateway.js'),
  },
  { events: ['alb'], load: () => import('./alb/balancer.js') },
  { events: ['websocket'], load: () => import('./websocket/api.js') },
  { events: [], isNeeded: () => true, load: () => import('./invoke/api.js') },
  {
    events: [],
    isNeeded: ({ service }) => Object.values(service.functions).some(({ url }) => url),
    load: () => import('./url/api.js'),
  },
  { events: ['schedule'], isNeeded: ({ cloud }) => cloud !== undefined, load: () => import('./schedule/scheduler.js') },
];

/** The sources that the service uses. None has opened or started anything yet. */
export async function sourcesOf(setup: ServerSetup): Promise<EventSource[]> {
  const sources: EventSource[] = [];
  for (const { events, isNeeded, load } of SOURCES) {
    const isUsed = events.some((kind) => eventsOf(setup.service, kind).length > 0) || isNeeded?.(setup);
    if (isUsed) sources.push(await (await load()).create(setup));
  }
  return sources;
}
