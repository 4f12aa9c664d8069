// The sentences of a plan, which the text and the Markdown share.
import type { Change, DataFate, FunctionChange, Permission, Plan, Setting } from '../types.js';

export const DONE = { create: 'created', update: 'changed', replace: 'replaced', delete: 'deleted' } as const;

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

function whatHappens({ action, conditional, causes, renamedTo, losesData }: Change): string {
  const happening = action === 'delete' && !losesData ? 'taken out of the stack' : DONE[action];
  const verb = `${conditional ? 'may be' : 'will be'} ${happening}`;
  if (renamedTo !== undefined) return `${verb}, because its logical id is now ${renamedTo}`;
  if (causes.length === 0) return verb;
  return `${verb}, because ${causes.join(' and ')} ${causes.length === 1 ? 'changes' : 'change'}`;
}

function whatIsKept({ policy, policyName }: DataFate): string {
  if (policy === 'Retain') return `Its ${policyName} keeps the old one in the account.`;
  if (policy === 'Snapshot') return `Its ${policyName} keeps only a snapshot.`;
  return policyName === 'DeletionPolicy'
    ? 'No DeletionPolicy keeps it; one counts only once it is deployed.'
    : 'No UpdateReplacePolicy keeps the old one.';
}

/** For a change that has `data`. */
export function fateSentence(change: Change): string {
  const { data, logicalId } = change;
  return data ? `The ${data.kind} ${logicalId} ${whatHappens(change)}. ${whatIsKept(data)}` : logicalId;
}

export function outcome(change: Change): string {
  const { action, conditional, causes, properties } = change;
  if (action === 'update') return `changed: ${properties.join(', ')}`;
  const word = conditional ? `may be ${DONE[action]}` : DONE[action];
  return causes.length > 0 ? `${word} because of ${causes.join(', ')}` : word;
}

const settingWords = ({ name, from, to }: Setting): string =>
  from && to && from !== to ? `${name} ${from} -> ${to}` : name;

export function functionWords(change: Change, { name, code, settings, variables }: FunctionChange): string {
  const parts = [
    ...(change.action === 'update' ? [] : [outcome(change)]),
    ...(code ? ['code'] : []),
    ...settings.map(settingWords),
    ...Object.entries(variables).flatMap(([verb, names]) =>
      names.length > 0 ? `variables ${verb}: ${names.join(', ')}` : [],
    ),
  ];
  return `${name}: ${parts.join('; ') || 'changed'}`;
}

export function permissionWords({ change, principal, effect, actions, resource, condition }: Permission): string {
  if (effect === 'Attach') return `${principal} ${change === 'gained' ? 'gains' : 'loses'} the policy ${resource}`;
  const verbs = {
    Allow: { gained: 'gains', lost: 'loses' },
    Deny: { gained: 'is no longer denied', lost: 'is denied' },
  };
  return `${principal} ${verbs[effect][change]} ${actions.join(', ')} on ${resource}${condition ? ` if ${condition}` : ''}`;
}

/** The plan in one line. */
export function summary({ stack, region, deployed, findings, changes, outputs }: Plan): string {
  const errors = findings.filter(({ severity }) => severity === 'error').length;
  const losses = changes.filter(({ losesData }) => losesData).length;
  const found = `${counted(errors, 'error')} and ${counted(findings.length - errors, 'warning')}`;
  const subject = `Stack ${stack} (${region})`;
  if (deployed === null) return `${subject} was checked, and not compared: ${found}.`;
  const checks = findings.length > 0 ? ` The checks found ${found}.` : '';
  if (changes.length + outputs.length === 0) return `${subject} is up to date: a deploy changes nothing.${checks}`;
  const counts = (['create', 'update', 'replace', 'delete'] as const).flatMap((action) => {
    const { length } = changes.filter((change) => change.action === action);
    return length > 0 ? `${length} ${DONE[action]}` : [];
  });
  const what = counts.join(', ') || 'only outputs change';
  const loss = losses > 0 ? ` The data of ${counted(losses, 'resource')} would be lost.` : '';
  return `${subject}${deployed ? '' : ' is not deployed yet'}: ${what}.${loss}${checks}`;
}
