// The stored state. test/bed/components/fixtures holds a file of each version.
import { createHash } from 'node:crypto';
import { relative, sep } from 'node:path';
import { isRecord, messageOf, StagekitError } from '@stagekit/core/internal';
import { parseJson } from '@stagekit/core/internal/util/documents';
import { randomId } from '../classes/utils.js';
import type { Values } from '../types.js';
import type { Sealed } from './seal.js';

export const STATE_VERSION = 1;
/** Only a state that has held a class gets this version: a release that knows no classes would skip their removal. */
const CLASS_STATE_VERSION = 2;

/** What the ids of an app's instances began with under the command line that ran classes. */
export const CLASS_APP_ID = 'Template';

/** A resource of a built-in. It is recorded before it is made, and until it is gone. */
export interface Claim {
  kind: string;
  region: string;
  /** Left out when it holds a value from the environment; the resource is then found by `digest`. */
  name?: string;
  digest: string;
  /** The objects that a website has uploaded. */
  keys?: string[];
}

export interface Entry {
  type: string;
  /** Its folder, from the project's. A built-in has none. */
  path?: string;
  instanceId: string;
  /** Made by `context.load`, and not by a file. */
  isLoaded?: boolean;
  /** The aliases of the siblings that must outlive it. */
  needs: string[];
  inputs: Sealed;
  /** Missing until a deploy has succeeded. */
  outputs?: Sealed;
  state: Values;
  /** A class has run here, whose `remove` is due even when `state` is empty. */
  isClass?: boolean;
  /** The states of what that class has loaded, by the aliases down to each, as in `pages.bucket`. */
  loadedStates?: Record<string, Values>;
  resources?: Claim[];
  /** By alias. One that another type has replaced waits for its removal as `alias~1`. */
  children: Record<string, Entry>;
}

export interface State {
  version: typeof STATE_VERSION | typeof CLASS_STATE_VERSION;
  serviceId: string;
  stage: string;
  region: string;
  account?: string;
  root: Entry;
}

/** Takes the local file's place when the state is in S3. Its texts may hold `${env.…}`. */
export interface Pointer {
  version: typeof STATE_VERSION;
  movedTo: { bucket: string; name: string };
}

export const digestOf = (...parts: string[]): string => createHash('sha256').update(parts.join('\0')).digest('hex');

export const storedPath = (projectDir: string, dir: string): string =>
  relative(projectDir, dir).split(sep).join('/') || '.';

export function newEntry(type: string, path: string | undefined, instanceId: string): Entry {
  // Without a prototype, so that "constructor" is an alias like any other.
  const children = Object.create(null) as Entry['children'];
  return { type, path, instanceId, needs: [], inputs: { plain: {} }, state: {}, children };
}

/** Derived, so that a check, a plan and a deploy all arrive at the same names. */
export const instanceIdOf = (serviceId: string, ...identity: string[]): string =>
  `${serviceId}-${digestOf(serviceId, ...identity).slice(0, 8)}`;

export function newState(stage: string, region: string): State {
  const serviceId = randomId(10);
  return { version: STATE_VERSION, serviceId, stage, region, root: newEntry('app', '.', instanceIdOf(serviceId)) };
}

export const entriesUnder = (entry: Entry): Entry[] => [entry, ...Object.values(entry.children).flatMap(entriesUnder)];

export function markAsClass(state: State, entry: Entry): void {
  state.version = CLASS_STATE_VERSION;
  entry.isClass = true;
}

/** Whether the component's own `remove` has anything to do. */
export const needsRemoval = ({ state, isClass }: Entry): boolean => isClass === true || Object.keys(state).length > 0;

export const isBlank = ({ root }: State): boolean =>
  Object.keys(root.children).length === 0 && !needsRemoval(root) && !root.outputs;

const isText = (value: unknown): value is string => typeof value === 'string';
const isOptionalText = (value: unknown): boolean => value === undefined || isText(value);
const isListOf = (value: unknown, test: (item: unknown) => boolean): boolean =>
  Array.isArray(value) && value.every(test);
const isPart = (part: unknown): boolean => isText(part) || (isRecord(part) && isText(part.env) && isText(part.mark));

const isSealed = (value: unknown): boolean =>
  isRecord(value) &&
  isRecord(value.plain) &&
  isListOf(Object.values(value.fromEnv ?? {}), (parts) => isListOf(parts, isPart));

const isClaim = (claim: unknown): boolean =>
  isRecord(claim) &&
  [claim.kind, claim.region, claim.digest].every(isText) &&
  isOptionalText(claim.name) &&
  isListOf(claim.keys ?? [], isText);

function checkEntry(entry: unknown, place: string): void {
  if (!isRecord(entry)) throw new Error(`${place} is no map.`);
  const soundness = {
    type: isText(entry.type),
    path: isOptionalText(entry.path),
    instanceId: isText(entry.instanceId),
    needs: isListOf(entry.needs, isText),
    inputs: isSealed(entry.inputs),
    outputs: entry.outputs === undefined || isSealed(entry.outputs),
    state: isRecord(entry.state),
    loadedStates: isRecord(entry.loadedStates ?? {}) && isListOf(Object.values(entry.loadedStates ?? {}), isRecord),
    resources: isListOf(entry.resources ?? [], isClaim),
    children: isRecord(entry.children),
  };
  const [unsound] = Object.entries(soundness).find(([, isSound]) => !isSound) ?? [];
  if (unsound) throw new Error(`${place}.${unsound} is missing or of the wrong type.`);
  Object.setPrototypeOf(entry.children, null);
  for (const [alias, child] of Object.entries(entry.children as Values))
    checkEntry(child, `${place}.children.${alias}`);
}

export const damaged = (name: string, cause: unknown): StagekitError =>
  new StagekitError(
    'STATE_DAMAGED',
    `The state in ${name} is damaged, and was left as it is. Repair it or restore a copy. (${messageOf(cause)})`,
    { cause },
  );

export function parseState(text: string, name: string): State | Pointer {
  let content: unknown;
  try {
    content = parseJson(text, name);
    if (!isRecord(content) || typeof content.version !== 'number') throw new Error('It has no version.');
    if (content.version <= CLASS_STATE_VERSION) {
      const { version, movedTo, serviceId, stage, region, account, root } = content;
      const texts = isRecord(movedTo) ? [movedTo.bucket, movedTo.name] : [serviceId, stage, region, account ?? ''];
      const isKnown = version === STATE_VERSION || version === CLASS_STATE_VERSION;
      if (!isKnown || !texts.every(isText)) throw new Error('Its heading is incomplete.');
      if (!isRecord(movedTo)) checkEntry(root, 'root');
      return content as unknown as State | Pointer;
    }
  } catch (cause) {
    throw damaged(name, cause);
  }
  throw new StagekitError(
    'STATE_TOO_NEW',
    `The state in ${name} is of version ${content.version}. Update serverless-stagekit to read it.`,
  );
}

export const formatState = (state: State | Pointer): string => `${JSON.stringify(state, null, 1)}\n`;
