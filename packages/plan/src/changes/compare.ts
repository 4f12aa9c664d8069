// What CloudFormation will do to each resource.
import { isDeepStrictEqual } from 'node:util';
import { referencesOf } from '../stacks/references.js';
import type { FlatStack, Resource, Resources } from '../stacks/types.js';
import type { Action, Change, DataFate, OutputChange } from '../types.js';
import { fateOf, retains } from './data.js';
import { changedKeys, editsBetween, reachOf, worstOf, type Edit } from './edits.js';
import { MAY_REPLACE, UPDATES } from './impact.js';
import { withoutNoise } from './noise.js';

export interface Comparison {
  before: Resources;
  after: Resources;
  changes: Change[];
  outputs: OutputChange[];
  /** Whether a value in normal form refers to something that changes. */
  isReached(value: unknown): boolean;
}

function changeOf(logicalId: string, type: string, action: Action, details: Partial<Change> = {}): Change {
  const losesData = details.data !== undefined && details.data.policy !== 'Retain';
  return { logicalId, type, action, losesData, conditional: false, properties: [], causes: [], ...details };
}

/** A resource that leaves the template goes by the policy that is deployed, or by that of a stack that leaves with it. */
function deletionFate(logicalId: string, old: Resource, before: Resources, after: Resources): DataFate | undefined {
  const parents = [...logicalId.matchAll(/\//g)].map(({ index }) => logicalId.slice(0, index));
  const isParentKept = parents.some((parent) => !after.has(parent) && retains(before.get(parent)?.DeletionPolicy));
  return fateOf(logicalId, old, 'DeletionPolicy', isParentKept ? 'Retain' : old.DeletionPolicy);
}

function changeOfKept(logicalId: string, old: Resource, next: Resource, edit: Edit): Change | undefined {
  const attributes = changedKeys({ ...old, Type: '', Properties: {} }, { ...next, Type: '', Properties: {} });
  const properties = [...edit.keys(), ...attributes];
  const worst = worstOf(edit);
  const ifDeleted = fateOf(logicalId, old, 'DeletionPolicy', old.DeletionPolicy);
  if (next.Condition !== undefined && attributes.includes('Condition') && ifDeleted && ifDeleted.policy !== 'Retain') {
    return changeOf(logicalId, old.Type, 'delete', {
      conditional: true,
      properties,
      causes: ['Condition'],
      data: ifDeleted,
    });
  }
  if (worst === UPDATES)
    return properties.length > 0 ? changeOf(logicalId, old.Type, 'update', { properties }) : undefined;
  return changeOf(logicalId, old.Type, 'replace', {
    conditional: worst === MAY_REPLACE,
    properties,
    causes: [...edit].filter(([, impact]) => impact === worst).map(([property]) => property),
    data: fateOf(logicalId, old, 'UpdateReplacePolicy', next.UpdateReplacePolicy),
  });
}

function changesBetween(before: Resources, after: Resources, edits: ReadonlyMap<string, Edit>): Change[] {
  const created = [...after].filter(([logicalId]) => !before.has(logicalId));
  const changes = created.map(([logicalId, { Type }]) => changeOf(logicalId, Type, 'create'));
  for (const [logicalId, old] of before) {
    const next = after.get(logicalId);
    if (next) {
      const change = changeOfKept(logicalId, old, next, edits.get(logicalId) ?? (new Map() as Edit));
      if (change) changes.push(change);
      continue;
    }
    const data = deletionFate(logicalId, old, before, after);
    const twin =
      data &&
      created.find(([, { Type, Properties }]) => Type === old.Type && isDeepStrictEqual(Properties, old.Properties));
    changes.push(changeOf(logicalId, old.Type, 'delete', { data, renamedTo: twin?.[0] }));
  }
  return changes.sort((one, other) => one.logicalId.localeCompare(other.logicalId, 'en'));
}

/** Nothing can be said of what is inside a nested stack that one side could not read. */
function readable(resources: Resources, unread: readonly string[]): Resources {
  return new Map([...resources].filter(([logicalId]) => !unread.some((stack) => logicalId.startsWith(`${stack}/`))));
}

export function compare(deployed: FlatStack, packaged: FlatStack): Comparison {
  const old = withoutNoise(deployed);
  const next = withoutNoise(packaged);
  const unread = [...old.unread.keys(), ...next.unread.keys()];
  const before = readable(old.resources, unread);
  const after = readable(next.resources, unread);
  const edits = editsBetween(before, after);
  const isReached = (value: unknown): boolean =>
    referencesOf(value).some((reference) => {
      const edit = edits.get(reference.logicalId);
      return edit && reachOf(reference, after.get(reference.logicalId)?.Type ?? '', edit) !== undefined;
    });
  const outputs = changedKeys(old.outputs, next.outputs).map((name): OutputChange => {
    if (!Object.hasOwn(old.outputs, name)) return { name, action: 'create' };
    return { name, action: Object.hasOwn(next.outputs, name) ? 'update' : 'delete' };
  });
  return { before, after, changes: changesBetween(before, after, edits), outputs, isReached };
}
