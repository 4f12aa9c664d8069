// Which queues take what failed elsewhere. A queue does not say so itself: others point to it.
import { isRecord } from '@stagekit/core/internal';
import { isFunction } from './json.js';
import { partialEvaluator, partsOf, type PartialContext } from './partial.js';
import { looksLikeReference } from './sub-variables/names.js';
import { convertText } from './sub-variables/text.js';

export interface QueueFacts {
  logicalId?: string;
  /** The deployed name, the `QueueName` as it is written, which may be an intrinsic, or a list of both. */
  name?: unknown;
}

/** `doubtful` is for a queue that an ARN may or may not name, depending on a value that is not known. */
export type QueueKind = 'deadLetter' | 'ordinary' | 'doubtful';

/** Of queues and subscriptions; of functions, rules and schedules; of destinations and event sources. */
const POINTERS = new Set(['RedrivePolicy', 'DeadLetterConfig', 'OnFailure']);

/** In a spelt-out text, `<0>` stands for a value that is not known. No queue's name has such signs. */
const UNKNOWN = /<\d+>/g;
const NAME_IN_ARN = /:sqs:[^:]*:[^:]*:([\w<>.-]+)/g;
const SUB_VARIABLES = { isLive: () => false, isReference: looksLikeReference };

function* pointersIn(value: unknown): Generator {
  if (typeof value !== 'object' || value === null) return;
  for (const [key, inner] of Object.entries(value)) {
    if (POINTERS.has(key)) yield inner;
    else yield* pointersIn(inner);
  }
}

/** Gives the texts in a part of a template, spelt out so that two ways to write one name come out the same. */
function speller(context: PartialContext): (written: unknown) => string[] {
  const evaluator = partialEvaluator(context);
  const unknowns = new Map<string, string>();

  function spelt(part: unknown): string {
    if (typeof part === 'string') {
      // Alarms are made before the sub-variables plugin has turned `#{Name}` into a Sub.
      const converted = convertText(part, SUB_VARIABLES);
      return typeof converted === 'string' ? part : partsOf(evaluator.value(converted)).map(spelt).join('');
    }
    const key = JSON.stringify(part);
    if (!unknowns.has(key)) unknowns.set(key, `<${unknowns.size}>`);
    return unknowns.get(key) ?? '';
  }

  function textsIn(value: unknown): string[] {
    if (value === undefined || value === null) return [];
    const isText = typeof value !== 'object' || (isRecord(value) && isFunction(Object.keys(value)));
    if (!isText) return Object.values(value).flatMap(textsIn);
    // Either branch of a condition that is not known may be the one that is taken.
    if (isRecord(value) && Array.isArray(value['Fn::If'])) return textsIn(value['Fn::If'].slice(1));
    return [partsOf(value).map(spelt).join('')];
  }

  return (written) => textsIn(evaluator.value(written));
}

/** Whether some values for the unknown parts of two names could make them equal, judged by how they start and end. */
function mayBeEqual(one: string, other: string): boolean {
  const [parts = [], otherParts = []] = [one, other].map((name) => name.split(UNKNOWN));
  if (parts.length === 1 && otherParts.length === 1) return one === other;
  const fits = (open: string[], text: string[]): boolean => {
    const [start = '', end = ''] = [open[0], open.at(-1)];
    return open.length > 1 && (text[0] ?? '').startsWith(start) && (text.at(-1) ?? '').endsWith(end);
  };
  return fits(parts, otherParts) || fits(otherParts, parts);
}

/** `resources` holds the pointers, at any depth. The result has the order of `queues`. */
export function queueKinds(queues: QueueFacts[], resources: unknown, context: PartialContext): QueueKind[] {
  const pointers = [...pointersIn(resources)];
  // A logical id is a word of its own in every intrinsic that refers to it, and so is a name in a plain ARN.
  const words = new Set(JSON.stringify(pointers).match(/[\w-]+(\.fifo)?/g));
  const spell = speller(context);
  const targets = new Set(
    spell(pointers).flatMap((text) => [...text.matchAll(NAME_IN_ARN)].map(([, name = '']) => name)),
  );
  const spelt = queues.map(({ logicalId = '', name }) => ({ logicalId, names: spell(name) }));
  const allNames = new Set(spelt.flatMap(({ names }) => names));
  // A target that is unknown as a whole, as `${Failed.QueueName}` is, would cast doubt on every queue.
  const unclaimed = [...targets].filter((target) => !allNames.has(target) && target.replace(UNKNOWN, '') !== '');
  return spelt.map(({ logicalId, names }) => {
    if (words.has(logicalId) || names.some((name) => targets.has(name) || words.has(name))) return 'deadLetter';
    return names.some((name) => unclaimed.some((target) => mayBeEqual(name, target))) ? 'doubtful' : 'ordinary';
  });
}

export const doubtText = (queue: string, logicalId?: string): string =>
  `The queue ${queue} may be a dead-letter queue, but counts as an ordinary one: its name, or an ARN that may point to it, holds a value that the template does not give. Write that ARN ${logicalId === undefined ? 'out in full' : `as !GetAtt ${logicalId}.Arn`}.`;
