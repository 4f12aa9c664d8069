// What the engine needs to know of a kind of resource.
import { setTimeout as sleep } from 'node:timers/promises';
import { StagekitError } from '@stagekit/core/internal';
import { callAws, unlessMissing, type AwsOptions } from '@stagekit/core/internal/aws';

export interface Site {
  region: string;
  account: string;
  aws: AwsOptions;
}

export interface Target extends Site {
  name: string;
  /** The parts of it that were recorded with `remember`. */
  keys: string[];
  remember: (keys: string[]) => Promise<void>;
}

export interface Change {
  what: string;
  apply: () => Promise<unknown>;
}

export interface Driver<Spec = never, Live = unknown> {
  /** Stored in the state. */
  kind: string;
  /** What to do when it exists and the state does not know it. */
  ifForeign?: 'refuse' | 'adopt' | 'leave';
  read(target: Target): Promise<Live | undefined>;
  /** One call, so that a refusal means that nothing was made. `changes` does the rest. */
  create(target: Target, spec: Spec): Promise<unknown>;
  changes(target: Target, spec: Spec, live: Live): Change[] | Promise<Change[]>;
  /** Every name there is, to find one that is stored only as a digest. */
  list(site: Site): Promise<string[]>;
  holdsData?(target: Target, besides: string[]): Promise<boolean>;
  delete(target: Target, isForced: boolean): Promise<unknown>;
}

const DRIVERS = new Map<string, () => Promise<Driver>>([
  ['alarm', async () => (await import('./alarm.js')).alarm],
  ['bucket', async () => (await import('./bucket.js')).bucket],
  ['function', async () => (await import('./function.js')).lambdaFunction],
  ['log group', async () => (await import('./log-group.js')).logGroup],
  ['REST API', async () => (await import('./rest-api.js')).restApi],
  ['role', async () => (await import('./role.js')).role],
  ['site content', async () => (await import('./site-content.js')).siteContent],
  ['subscription', async () => (await import('./topic.js')).subscription],
  ['table', async () => (await import('./table.js')).table],
  ['topic', async () => (await import('./topic.js')).topic],
]);

export function driverOf(kind: string): Promise<Driver> {
  const load = DRIVERS.get(kind);
  if (load) return load();
  throw new StagekitError(
    'STATE_TOO_NEW',
    `The state has a resource of the kind "${kind}". Update @stagekit/components.`,
  );
}

export const changeIf = (differs: boolean, what: string, apply: Change['apply']): Change[] =>
  differs ? [{ what, apply }] : [];

/** One client for each region and profile, so that credentials are looked up once and connections are kept. */
export function clients<Client>(make: (options: AwsOptions) => Client): (site: Pick<Site, 'aws'>) => Client {
  const made = new WeakMap<AwsOptions, Client>();
  return ({ aws }) => {
    const client = made.get(aws) ?? make(aws);
    made.set(aws, client);
    return client;
  };
}

export interface Calls {
  /** Words a failure with the IAM action. */
  call: <Result>(action: string, name: string, request: Promise<Result>) => Promise<Result>;
  /** The same, but undefined when AWS says by its error code that the thing is not there. */
  ifThere: <Result>(action: string, name: string, request: Promise<Result>) => Promise<Result | undefined>;
}

export function callsTo(service: string, ...notFound: string[]): Calls {
  const call: Calls['call'] = (action, name, request) => callAws(`${service}:${action}`, name, request);
  return { call, ifThere: (action, name, request) => call(action, name, unlessMissing(request, ...notFound)) };
}

export async function allOf<Page, Item>(
  pages: AsyncIterable<Page>,
  itemsOf: (page: Page) => (Item | undefined)[] | undefined,
): Promise<Item[]> {
  const items: Item[] = [];
  for await (const page of pages) items.push(...(itemsOf(page) ?? []).filter((item) => item !== undefined));
  return items;
}

/** Repeats a request for as long as AWS refuses it for a reason that may pass, and then throws that refusal. */
export function patiently(
  subject: string,
  request: () => Promise<unknown>,
  isPassing: (error: unknown) => boolean,
  seconds: number,
): Promise<unknown> {
  const end = Date.now() + seconds * 1000;
  return until(subject, () =>
    request().then(
      () => true,
      (error: unknown) => {
        if (isPassing(error) && Date.now() < end) return false;
        throw error;
      },
    ),
  );
}

/** Asks, ever less often, until there is an answer. */
export async function until<Result>(
  subject: string,
  ask: () => Promise<Result | undefined | false>,
  minutes = 5,
): Promise<Result> {
  const end = Date.now() + minutes * 60_000;
  for (let pause = 200; Date.now() < end; pause = Math.min(pause * 1.5, 5000)) {
    const answer = await ask();
    if (answer !== undefined && answer !== false) return answer;
    await sleep(pause);
  }
  throw new StagekitError('AWS_TIMEOUT', `AWS has not finished with ${subject} after ${minutes} minutes.`);
}
