import { StagekitError, valueAt, type LocalCloud, type Service } from '@stagekit/core/internal';
import type { Deployment } from '../events/deployment.js';
import type { Fleet } from '../functions/fleet.js';
import type { Options } from '../options.js';
import type { Reporter } from '../reporter.js';
import type { Endpoint } from './http/exchange.js';
import type { Binding } from './http/listen.js';
import type { OpenConnection } from './websocket/open-connection.js';

/** What a reload of the configuration must not lose. */
export interface Lasting {
  connections: Map<string, OpenConnection>;
  generatedApiKey?: string;
}

/** What every protocol is built from. */
export interface ServerSetup {
  service: Service;
  serviceDir: string;
  /** Its stage is the one in addresses, which the setting `stage` can change. */
  deployment: Deployment;
  options: Options;
  /** The identity variables of the shell. */
  overrides: Record<string, string | undefined>;
  fleet: Pick<
    Fleet,
    | 'invoke'
    | 'invokeAsync'
    | 'describe'
    | 'keyOf'
    | 'obstacleTo'
    | 'lackOfSecrets'
    | 'missingPartOf'
    | 'versionOf'
    | 'hasTimeLimits'
  >;
  /** Present with `--local`. */
  cloud?: LocalCloud;
  lasting: Lasting;
  reporter: Pick<Reporter, 'line' | 'warning' | 'error'>;
  /** Says something about the configuration, once. */
  notice: (message: string) => void;
}

/** A row of the table that start-up prints. */
export interface Listing {
  trigger: string;
  /** What follows the server's address, or a schedule's expression. */
  path: string;
  target: string;
}

/** What is served on one port. Without listings, the port stays closed. */
export interface Port extends Endpoint, Pick<Binding, 'onUpgrade'> {
  /** The setting that gives its number. */
  option: 'httpPort' | 'websocketPort' | 'lambdaPort' | 'albPort' | 'urlPort';
  /** For a function URL. */
  functionKey?: string;
  listings: Listing[];
}

export interface EventSource {
  ports?: Port[];
  /** Rows of the table that belong to no port. */
  listings?: Listing[];
  /** Called once all ports are open. */
  start?(): void;
  /** Called when the server ends, or a reload replaces this source. */
  stop?(): void;
}

/** The service's events of one kind. The host has checked their shape against its schema. */
// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- the caller names that shape
export function eventsOf<Event>({ functions }: Service, kind: string): { functionKey: string; event: Event }[] {
  return Object.entries(functions).flatMap(([functionKey, { events }]) =>
    (events ?? []).flatMap((entry) => {
      const event = valueAt(entry, kind);
      return event ? [{ functionKey, event: event as Event }] : [];
    }),
  );
}

/** The host only warns of an event that is against its schema, and a route cannot do without these two. */
export function assertRoute(kind: string, functionKey: string, method: unknown, path: unknown): void {
  if (typeof method === 'string' && typeof path === 'string') return;
  const message = `An ${kind} event under functions.${functionKey} has no ${typeof path === 'string' ? 'method' : 'path'}.`;
  throw new StagekitError('OFFLINE_INVALID_ROUTE', `${message} Write it as "GET /orders", or give it method and path.`);
}

export const listOf = <Item>(value: Item | Item[] | null | undefined): Item[] =>
  Array.isArray(value) ? value : value === null || value === undefined ? [] : [value];

export const commaList = (text = ''): string[] => text.split(',').flatMap((item) => item.trim() || []);
