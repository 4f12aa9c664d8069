// Finds a deployment's state, wherever it is and was.
import { isDeepStrictEqual } from 'node:util';
import { StagekitError } from '@stagekit/core/internal';
import type { Definition } from '../definition/definition.js';
import type { Secrets } from '../environment.js';
import { refuse } from '../errors.js';
import type { Project } from '../project.js';
import { lookUpEnv } from '../engine/scope.js';
import { resolveVariables, type LookUp } from '../variables.js';
import { findClassState } from './class-import.js';
import {
  damaged,
  formatState,
  isBlank,
  newState,
  parseState,
  STATE_VERSION,
  type Pointer,
  type State,
} from './format.js';
import { Journal } from './journal.js';
import { findLegacy, LEGACY_TARGET, type OldState } from './legacy.js';
import { localLocation } from './local-store.js';
import { acquireLock } from './lock.js';
import type { Location, Store, Stored } from './store.js';

type Place = Pointer['movedTo'];

interface Found {
  stored?: Stored;
  state?: State;
  place?: Place;
}

async function readFrom(store: Store, { stage, region }: Project): Promise<Found> {
  const stored = await store.read();
  if (!stored) return {};
  const content = parseState(stored.text, store.name);
  if ('movedTo' in content) return { stored, place: content.movedTo };
  if (content.stage === stage && content.region === region) return { stored, state: content };
  throw damaged(store.name, `It is that of ${content.stage} in ${content.region}.`);
}

async function inS3(project: Project, place: Place): Promise<Location> {
  const faults: string[] = [];
  const lookUp: LookUp = ([source, ...path]) =>
    source === 'env' ? lookUpEnv(path, project) : { fault: 'cannot be used here; only ${env.…} can.' };
  const { bucket, name } = resolveVariables(place, 'state', lookUp, faults) as Place;
  refuse('INVALID_COMPONENT', 'The state cannot be found:', faults);
  const { s3Location } = await import('../aws/state-store.js');
  return s3Location(project.aws, bucket, `components/${name}/${project.stage}.${project.region}`);
}

const placeIn = (definition: Definition): Place | undefined =>
  definition.state && { bucket: definition.state.bucket, name: definition.state.name ?? definition.type };

/** Where locks may be. Reads no state but a pointer, so that it works when the state is damaged. */
export async function locationsOf(project: Project, definition: Definition | undefined): Promise<Location[]> {
  const local = localLocation(project.dir, project.stage, project.region);
  const place =
    (definition && placeIn(definition)) ?? (await readFrom(local.state, project).catch((): Found => ({}))).place;
  return place ? [local, await inS3(project, place)] : [local];
}

/** Stops a run that would start afresh while the former state still has components. */
async function refuseToStray(project: Project, former: Place, pointerName: string, current: Found): Promise<void> {
  const { state: store } = await inS3(project, former);
  const { state } = await readFrom(store, project);
  if (!state || isBlank(state) || state.serviceId === current.state?.serviceId) return;
  throw new StagekitError(
    'STATE_ELSEWHERE',
    `This app's state is in ${store.name}, but serverless.yml now points elsewhere. Set state.bucket to "${former.bucket}" ` +
      `and state.name to "${former.name}", or copy that object to the new place. To start afresh, delete ${pointerName}.`,
  );
}

export interface OpenState {
  journal: Journal;
  /** Whether there was any before this run. */
  exists: boolean;
  /** Writes it for the first time, and completes a move or an import. */
  establish(): Promise<void>;
  close(): Promise<unknown>;
}

export interface OpenRequest {
  /** Undefined when serverless.yml is missing or faulty. */
  definition: Definition | undefined;
  command: string;
  writes: boolean;
  /** The variables that an imported state may hold the values of. */
  knownSecrets: () => Promise<Secrets>;
}

async function oldStateFor(project: Project, request: OpenRequest): Promise<OldState | undefined> {
  const { definition, command, writes, knownSecrets } = request;
  const old = findLegacy(project, knownSecrets) ?? (await findClassState(project, definition));
  if (!old) return undefined;
  const { stage, region } = LEGACY_TARGET;
  if (project.stage !== stage || project.region !== region) {
    project.warn(`${old.name} is imported only with --stage ${stage} --region ${region}.`);
    return undefined;
  }
  if (!writes || (old.importers?.includes(command) ?? true)) return old;
  throw new StagekitError('NOT_IMPORTED', `${old.name} is not imported yet. Run "components deploy" first.`);
}

export async function openState(project: Project, request: OpenRequest): Promise<OpenState> {
  const { definition, command, writes } = request;
  const releases: (() => Promise<void>)[] = [];
  const close = (): Promise<unknown> => Promise.all(releases.map((release) => release()));
  const enter = async (location: Location): Promise<Found> => {
    if (writes) releases.push(await acquireLock(location.lock, command));
    return readFrom(location.state, project);
  };
  try {
    const local = localLocation(project.dir, project.stage, project.region);
    const here = await enter(local);
    if (writes) local.sweep();
    const place = definition ? placeIn(definition) : here.place;
    const remote = place && (await inS3(project, place));
    const found = remote ? await enter(remote) : here;
    const store = (remote ?? local).state;
    if (here.place && !isDeepStrictEqual(here.place, place))
      await refuseToStray(project, here.place, local.state.name, found);

    let { state } = found;
    if (remote && here.state && !isBlank(here.state)) {
      if (state && !isBlank(state) && !isDeepStrictEqual({ ...state, account: '' }, { ...here.state, account: '' })) {
        throw new StagekitError(
          'STATE_TWICE',
          `Both ${local.state.name} and ${store.name} hold components. Remove the local ones with "state" taken out of serverless.yml, or delete the local file if it is an old copy.`,
        );
      }
      state = here.state;
    }

    const old = state ? undefined : await oldStateFor(project, request);
    state ??= await old?.convert();

    const journal = new Journal(
      state ?? newState(project.stage, project.region),
      writes ? store : undefined,
      found.stored,
    );
    const establish = async (): Promise<void> => {
      if (!writes) return;
      await journal.save();
      const pointer = place && formatState({ version: STATE_VERSION, movedTo: place });
      if (pointer && pointer !== here.stored?.text) await local.state.write(pointer, here.stored?.tag);
      if (!old) return;
      old.retire();
      project.log(
        `Imported ${old.name}, and renamed it ${old.name}.imported. It may hold secrets: delete it when all is well.`,
      );
    };
    return { journal, exists: state !== undefined, establish, close };
  } catch (error) {
    await close().catch(() => undefined);
    throw error;
  }
}
