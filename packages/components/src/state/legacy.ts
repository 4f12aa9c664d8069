// The state.json of Serverless Components 0.1 and 0.2.
import { existsSync, renameSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { isRecord, valueAt } from '@stagekit/core/internal';
import { parseJson } from '@stagekit/core/internal/util/documents';
import { readTextFile } from '@stagekit/core/internal/util/files';
import { BUILT_INS } from '../builtins/index.js';
import { newClaim } from '../builtins/resources.js';
import type { Definition } from '../definition/definition.js';
import type { Secrets } from '../environment.js';
import type { Project } from '../project.js';
import type { Values } from '../types.js';
import { damaged, instanceIdOf, newEntry, newState, storedPath, type Entry, type State } from './format.js';
import { Sealer } from './seal.js';
import { MAX_STATE_BYTES } from './store.js';

const LEGACY_FILE = 'state.json';
/** It knew no stages, and one region. */
export const LEGACY_TARGET = { stage: 'dev', region: 'us-east-1' };

/** What an earlier command line has left in the app's folder. */
export interface OldState {
  /** What messages call its files. */
  name: string;
  /** The commands that may store it. By default all that write. */
  importers?: string[];
  convert: () => Promise<State>;
  /** Renames its files, so that it is not imported again. */
  retire: () => void;
}

type Legacy = Record<string, Values> & { $: { serviceId: string } };

function readLegacy(projectDir: string): Legacy | undefined {
  try {
    const text = readTextFile(join(projectDir, LEGACY_FILE), { maxBytes: MAX_STATE_BYTES, name: LEGACY_FILE });
    const content = text === undefined ? undefined : parseJson(text, LEGACY_FILE);
    if (!isRecord(content) || !('$' in content)) return undefined;
    if (typeof valueAt(content, '$', 'serviceId') !== 'string') throw new Error('It has no $.serviceId.');
    const [unsound] = Object.entries(content).find(([, entry]) => !isRecord(entry)) ?? [];
    if (unsound !== undefined) throw new Error(`"${unsound}" is no map.`);
    return content as Legacy;
  } catch (cause) {
    throw damaged(LEGACY_FILE, cause);
  }
}

const tableNames = ({ ddbtables }: Values): unknown[] =>
  (Array.isArray(ddbtables) ? ddbtables : []).filter(isRecord).flatMap((table) => table.name ?? Object.keys(table));

const RESOURCES = new Map<string, [kind: string, names: (state: Values) => unknown[]]>([
  ['aws-apigateway', ['REST API', ({ id }) => [id]]],
  ['aws-cloudwatch-metric-alarm', ['alarm', ({ alarmName }) => [alarmName]]],
  ['aws-dynamodb', ['table', tableNames]],
  ['aws-iam-role', ['role', ({ name }) => [name]]],
  ['aws-lambda', ['function', ({ name }) => [name]]],
  ['aws-s3-bucket', ['bucket', ({ name }) => [name]]],
  ['aws-sns-topic', ['topic', ({ name }) => [name]]],
]);

/** Parts of the old static-website that only configured its bucket, and go with it. */
const BUCKET_SETTINGS = ['mustache', 's3-policy', 's3-sync', 's3-website-config'];

const valuesOf = (value: unknown): Values => (isRecord(value) ? value : {});
const textOf = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);

/** What today's files have under these aliases. */
async function declaredAt({ catalog, definition }: Project, aliases: string[]): Promise<Definition | undefined> {
  let found = await definition();
  for (const alias of aliases) {
    const type = found.components.get(alias)?.type;
    if (type === undefined || found.dir === undefined) return undefined;
    found = await catalog.find(type, found.dir);
  }
  return found;
}

/** `secrets` are the variables whose values it may hold. */
async function importLegacy(
  { $: { serviceId }, ...entries }: Legacy,
  project: Project,
  secrets: Secrets,
): Promise<State> {
  const state: State = { ...newState(LEGACY_TARGET.stage, LEGACY_TARGET.region), serviceId };
  const sealer = new Sealer(serviceId, project.environment.get);

  const convert = (id: string, old: Values, declared: Definition | undefined): Omit<Entry, 'children'> => {
    const type = textOf(old.type) ?? id;
    const oldDir = resolve(project.dir, textOf(old.rootPath) ?? type);
    const isFromRegistry = /components[\\/]registry[\\/]/.test(oldDir) || !existsSync(oldDir);
    // The stored path may be another machine's, so today's file has the say.
    const dir = declared?.type === type ? declared.dir : BUILT_INS.has(type) && isFromRegistry ? undefined : oldDir;
    const path = dir === undefined ? undefined : storedPath(project.dir, dir);
    const { children, ...entry } = newEntry(type, path, textOf(old.instanceId) ?? instanceIdOf(serviceId, id));
    entry.inputs = sealer.seal(valuesOf(old.inputs), secrets);
    if (old.internallyManaged === true) entry.isLoaded = true;
    if (dir !== undefined) {
      const goesWithBucket = dir === oldDir && isFromRegistry && BUCKET_SETTINGS.includes(type);
      return { ...entry, state: goesWithBucket ? {} : valuesOf(old.state) };
    }
    // Other credentials would find nothing, and take that for "already gone".
    state.account ??= /^arn:[^:]*:[^:]*:[^:]*:(\d{12}):/.exec(textOf(valueAt(old, 'state', 'arn')) ?? '')?.[1];
    const [kind = '', namesIn] = RESOURCES.get(type) ?? [];
    const region = textOf(valueAt(old, 'inputs', 'region')) ?? LEGACY_TARGET.region;
    const names = (namesIn?.(valuesOf(old.state)) ?? []).filter((name) => typeof name === 'string');
    return { ...entry, resources: names.map((name) => newClaim({ kind, region, name }, secrets)) };
  };

  const declarations = new Map([[state.root, await declaredAt(project, []).catch(() => undefined)]]);
  for (const [id, old] of Object.entries(entries)) {
    const aliases = id.split(':').slice(1);
    let entry = state.root;
    for (const alias of aliases)
      entry = entry.children[alias] ??= newEntry(alias, '.', instanceIdOf(serviceId, id, alias));
    const declared = await declaredAt(project, aliases).catch(() => undefined);
    declarations.set(entry, declared);
    Object.assign(entry, convert(id, old, declared), entry === state.root && { path: '.' });
  }
  // It stored no order of removal.
  for (const [{ children }, declared] of declarations) {
    for (const [alias, child] of Object.entries(children)) child.needs = [...(declared?.graph.get(alias) ?? [])];
  }
  return state;
}

export function findLegacy(project: Project, knownSecrets: () => Promise<Secrets>): OldState | undefined {
  const legacy = readLegacy(project.dir);
  if (!legacy) return undefined;
  const path = join(project.dir, LEGACY_FILE);
  return {
    name: LEGACY_FILE,
    convert: async () => importLegacy(legacy, project, await knownSecrets()),
    retire: () => renameSync(path, `${path}.imported`),
  };
}
