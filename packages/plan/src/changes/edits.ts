// Which properties change in the resources that stay, be it by an edit or because what they refer to changes.
import { isDeepStrictEqual } from 'node:util';
import { groupBy } from '@stagekit/core/internal/util/lists';
import { referencesOf, type Reference } from '../stacks/references.js';
import type { Resources } from '../stacks/types.js';
import { impactOf, MAY_REPLACE, REPLACES, UPDATES, type Impact } from './impact.js';

/** The changed properties of one resource, each with its impact. */
export type Edit = Map<string, Impact>;

export const worstOf = (edit: Edit): Impact => Math.max(UPDATES, ...edit.values()) as Impact;

export const changedKeys = (before: object, after: object): string[] =>
  Object.keys({ ...before, ...after }).filter(
    (key) => !isDeepStrictEqual(Reflect.get(before, key), Reflect.get(after, key)),
  );

const isCustom = (type: string): boolean =>
  type.startsWith('Custom::') || type === 'AWS::CloudFormation::CustomResource';

/** How sure it is that a reference gets a new value, as the most impact that it can have; undefined if it keeps it. */
export function reachOf({ attribute }: Reference, type: string, edit: Edit): Impact | undefined {
  const worst = worstOf(edit);
  if (worst === REPLACES || (attribute !== undefined && edit.has(attribute))) return REPLACES;
  // A custom resource's code may answer an update with anything.
  return worst === MAY_REPLACE || isCustom(type) ? MAY_REPLACE : undefined;
}

export function editsBetween(before: Resources, after: Resources): Map<string, Edit> {
  const edits = new Map<string, Edit>();
  const toFollow = new Set<string>();

  function note(logicalId: string, property: string, impact: Impact): void {
    const edit = edits.get(logicalId) ?? new Map<string, Impact>();
    if ((edit.get(property) ?? -1) >= impact) return;
    edits.set(logicalId, edit.set(property, impact));
    toFollow.add(logicalId);
  }

  const kept = [...after].flatMap(([logicalId, next]) => {
    const old = before.get(logicalId);
    return old ? [{ logicalId, old, next }] : [];
  });
  for (const { logicalId, old, next } of kept) {
    if (old.Type !== next.Type) {
      note(logicalId, 'Type', REPLACES);
      continue;
    }
    for (const property of changedKeys(old.Properties, next.Properties)) {
      note(logicalId, property, impactOf(next.Type, property, old.Properties[property], next.Properties[property]));
    }
  }

  const uses = kept.flatMap(({ logicalId, next }) =>
    Object.entries(next.Properties).flatMap(([property, value]) =>
      referencesOf(value).map((reference) => ({ user: logicalId, type: next.Type, property, value, reference })),
    ),
  );
  const usesOf = groupBy(uses, ({ reference }) => reference.logicalId);
  // A set's loop also visits what is added meanwhile. An impact only ever grows, so the loop ends.
  for (const logicalId of toFollow) {
    toFollow.delete(logicalId);
    const edit = edits.get(logicalId) ?? new Map<string, Impact>();
    for (const { user, type, property, value, reference } of usesOf.get(logicalId) ?? []) {
      const reach = reachOf(reference, after.get(logicalId)?.Type ?? '', edit);
      if (reach !== undefined) note(user, property, Math.min(reach, impactOf(type, property, value, value)) as Impact);
    }
  }
  return edits;
}
