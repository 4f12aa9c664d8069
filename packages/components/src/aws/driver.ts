// What the engine needs to know of a kind of resource.
import { StagekitError } from '@stagekit/core/internal';
import { callAws, poll, retry, unlessMissing, type AwsOptions } from '@stagekit/core/internal/aws';
import { memo } from '@stagekit/core/internal/util/memo';

export interface AccountRegion {
  region: string;
  account: string;
  aws: AwsOptions;
}

export interface Target extends AccountRegion {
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
  list(where: AccountRegion): Promise<string[]>;
  holdsData?(target: Target, besides: string[]): Promise<boolean>;
  delete(target: Target, isForced: boolean): Promise<unknown>;
}

export const changeIf = (differs: boolean, what: string, apply: Change['apply']): Change[] =>
  differs ? [{ what, apply }] : [];

/** One client for each region and profile, so that credentials are looked up once and connections are kept. */
export function clients<Client>(make: (options: AwsOptions) => Client): (where: Pick<AccountRegion, 'aws'>) => Client {
  const clientOf = memo(make);
  return ({ aws }) => clientOf(aws);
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
export const patiently = (
  request: () => Promise<unknown>,
  isPassing: (error: unknown) => boolean,
  seconds: number,
): Promise<unknown> => retry(request, isPassing, { totalMs: seconds * 1000, firstMs: 200 });

/** Asks, ever less often, until there is an answer. */
export async function until<Result>(
  subject: string,
  ask: () => Promise<Result | undefined | false>,
  minutes = 5,
): Promise<Result> {
  const askOnce = async (): Promise<Result | undefined> => {
    const answer = await ask();
    return answer === false ? undefined : answer;
  };
  const answer = await poll(askOnce, { totalMs: minutes * 60_000, firstMs: 200 });
  if (answer !== undefined) return answer;
  throw new StagekitError('AWS_TIMEOUT', `AWS has not finished with ${subject} after ${minutes} minutes.`);
}
