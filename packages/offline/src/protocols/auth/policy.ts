import { valueAt } from '@stagekit/core/internal';
import { listOf } from '../setup.js';

/** Whether text fits a pattern in which `*` is any run of characters and `?` any one. */
export function fitsWildcards(pattern: string, text: string): boolean {
  // Only the latest star is ever retried, which keeps a pattern of many stars from taking exponential time.
  let [inPattern, inText, star, starEnd] = [0, 0, -1, 0];
  while (inText < text.length) {
    const wanted = pattern[inPattern];
    if (wanted === '*') [star, starEnd] = [inPattern++, inText];
    else if (wanted === '?' || wanted === text[inText]) [inPattern, inText] = [inPattern + 1, inText + 1];
    else if (star < 0) return false;
    else [inPattern, inText] = [star + 1, ++starEnd];
  }
  return /^\**$/.test(pattern.slice(inPattern));
}

function covers(statement: unknown, key: string, fits: (pattern: string) => boolean): boolean {
  const names = (list: unknown): boolean => listOf(list).some((item) => typeof item === 'string' && fits(item));
  const excepted = valueAt(statement, `Not${key}`);
  return excepted === undefined ? names(valueAt(statement, key)) : !names(excepted);
}

/** Whether an IAM policy lets a client invoke `arn`. A Deny beats any Allow. Conditions are not evaluated. */
export function policyAllows(document: unknown, arn: string): boolean {
  const effects = listOf(valueAt(document, 'Statement'))
    .filter((statement) =>
      covers(statement, 'Action', (action) => fitsWildcards(action.toLowerCase(), 'execute-api:invoke')),
    )
    .filter((statement) => covers(statement, 'Resource', (resource) => fitsWildcards(resource, arn)))
    .map((statement) => String(valueAt(statement, 'Effect')).toLowerCase());
  return effects.includes('allow') && !effects.includes('deny');
}
