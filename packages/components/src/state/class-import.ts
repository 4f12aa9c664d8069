// The .serverless/*.json files of the command line that ran classes.
import { readdirSync, renameSync } from 'node:fs';
import { isAbsolute, join, resolve } from 'node:path';
import { isRecord } from '@stagekit/core/internal';
import { parseJson } from '@stagekit/core/internal/util/documents';
import { readTextFile } from '@stagekit/core/internal/util/files';
import type { Definition } from '../definition/definition.js';
import { nameOfFolder } from '../definition/folders.js';
import { isFolder } from '../files.js';
import type { Project } from '../project.js';
import type { Values } from '../types.js';
import { CLASS_APP_ID, damaged, instanceIdOf, markAsClass, newEntry, newState, storedPath } from './format.js';
import type { Entry, State } from './format.js';
import { LEGACY_TARGET, type OldState } from './legacy.js';
import { MAX_STATE_BYTES } from './store.js';

const FOLDER = '.serverless';
/** It holds the app's id. */
const CONTEXT_ID = '_';

const fileOf = (id: string): string => `${FOLDER}/${id}.json`;

function read({ dir }: Project, id: string): Values {
  const name = fileOf(id);
  try {
    const text = readTextFile(join(dir, name), { maxBytes: MAX_STATE_BYTES, name });
    const content = text === undefined ? {} : parseJson(text, name);
    if (!isRecord(content)) throw new Error('It is no map.');
    return content;
  } catch (cause) {
    throw damaged(name, cause);
  }
}

/** The id of the outermost component: a lone serverless.js went by the name of its class. */
async function rootIdOf({ catalog, dir }: Project, definition: Definition | undefined): Promise<string> {
  const deploy = definition && (await catalog.commands(definition.type, dir).catch(() => undefined))?.get('deploy');
  return typeof deploy === 'object' ? deploy.Class.name : CLASS_APP_ID;
}

/** A download, perhaps on another machine, stands for the installed package of its name. */
function typeOf(stored: string): string {
  return /.*\/node_modules\/(.+)/.exec(stored.replaceAll('\\', '/'))?.[1] ?? stored;
}

async function whereIs(project: Project, stored: string, declared?: string): Promise<{ type: string; dir: string }> {
  const type = typeOf(stored);
  const isGone = isAbsolute(type) && !isFolder(type);
  const found = await project.catalog.find(isGone ? (declared ?? type) : type, project.dir).catch(() => undefined);
  if (found?.dir !== undefined) return { type: found.type, dir: found.dir };
  // Its removal will say that the code is missing, and from where.
  const dir = resolve(project.dir, type === stored ? '.' : 'node_modules', type);
  return { type: type === stored ? nameOfFolder(dir) : type, dir };
}

async function convert(project: Project, rootId: string, ids: string[], definition?: Definition): Promise<State> {
  const state = newState(LEGACY_TARGET.stage, LEGACY_TARGET.region);
  const { id: appId = state.serviceId } = read(project, CONTEXT_ID);
  if (typeof appId !== 'string') throw damaged(fileOf(CONTEXT_ID), 'Its id is no text.');
  state.serviceId = appId;

  const fill = (entry: Entry, id: string): void => {
    const loaded = ids.filter((other) => other.startsWith(`${id}.`));
    markAsClass(state, entry);
    entry.state = read(project, id);
    entry.loadedStates = Object.fromEntries(loaded.map((other) => [other.slice(id.length + 1), read(project, other)]));
  };
  if (rootId !== CLASS_APP_ID) {
    fill(state.root, rootId);
    return state;
  }

  const { components = {} } = read(project, rootId);
  if (!isRecord(components)) throw damaged(fileOf(rootId), 'Its components are no map.');
  // A first deploy that failed halfway left the states of instances, but not yet their list.
  const unlisted = [...(definition?.components ?? [])]
    .filter(([alias]) => ids.some((id) => id.split('.')[1] === alias))
    .map(([alias, { type }]) => [alias, type] as const);
  for (const [alias, stored] of new Map([...unlisted, ...Object.entries(components)])) {
    if (typeof stored !== 'string') throw damaged(fileOf(rootId), `components.${alias} is no path.`);
    const { type, dir } = await whereIs(project, stored, definition?.components.get(alias)?.type);
    const entry = newEntry(type, storedPath(project.dir, dir), instanceIdOf(appId, alias));
    // It stored no order of removal.
    entry.needs = [...(definition?.graph.get(alias) ?? [])];
    fill(entry, `${rootId}.${alias}`);
    state.root.children[alias] = entry;
  }
  return state;
}

export async function findClassState(project: Project, definition?: Definition): Promise<OldState | undefined> {
  const folder = join(project.dir, FOLDER);
  if (!isFolder(folder)) return undefined;
  const rootId = await rootIdOf(project, definition);
  const ids = readdirSync(folder)
    .filter((name) => name.endsWith('.json') && name.startsWith(`${rootId}.`))
    .map((name) => name.slice(0, -'.json'.length));
  if (ids.length === 0) return undefined;
  return {
    name: `${FOLDER}/${rootId}*.json`,
    importers: ['deploy', 'remove'],
    convert: () => convert(project, rootId, ids, definition),
    retire() {
      for (const id of ids) renameSync(join(project.dir, fileOf(id)), join(project.dir, `${fileOf(id)}.imported`));
    },
  };
}
