// A function's change in the words of serverless.yml.
import { isRecord, valueAt } from '@stagekit/core/internal';
import { settingName } from '../check/origins.js';
import type { Resource } from '../stacks/types.js';
import type { Change, FunctionChange, Setting } from '../types.js';
import type { Comparison } from './compare.js';
import { changedKeys } from './edits.js';

const SHOWN = new Set([
  'Architectures',
  'FunctionName',
  'Handler',
  'MemorySize',
  'ReservedConcurrentExecutions',
  'Runtime',
  'Timeout',
]);

export function variablesOf(resource: Resource | undefined): Record<string, unknown> {
  const variables = valueAt(resource?.Properties, 'Environment', 'Variables');
  return isRecord(variables) ? variables : {};
}

function shown(value: unknown): string | undefined {
  const parts = [value ?? 'not set'].flat();
  return parts.every((part) => typeof part === 'string') ? parts.join(', ') : undefined;
}

export function functionChange(
  { logicalId, properties }: Change,
  comparison: Comparison,
  key?: string,
): FunctionChange {
  const old = comparison.before.get(logicalId);
  const next = comparison.after.get(logicalId);
  const before = variablesOf(old);
  const after = variablesOf(next);
  const edited = new Set(changedKeys(before, after));
  const settings = properties
    .filter((property) => property !== 'Code' && property !== 'Environment')
    .map((property): Setting => {
      const name = settingName(property);
      if (!SHOWN.has(property)) return { name };
      return { name, from: shown(old?.Properties[property]), to: shown(next?.Properties[property]) };
    });
  return {
    name: key ?? shown((next ?? old)?.Properties.FunctionName ?? logicalId) ?? logicalId,
    code: properties.includes('Code'),
    settings,
    variables: {
      added: Object.keys(after).filter((name) => !Object.hasOwn(before, name)),
      changed: Object.keys(after).filter(
        (name) => Object.hasOwn(before, name) && (edited.has(name) || comparison.isReached(after[name])),
      ),
      removed: next ? Object.keys(before).filter((name) => !Object.hasOwn(after, name)) : [],
    },
  };
}
