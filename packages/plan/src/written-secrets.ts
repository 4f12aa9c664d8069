// Outside a function's environment, a secret is plain text in the template. Only the user's files say what it is.
import { valueAt, type Serverless } from '@stagekit/core/internal';
import type { Piece, Variable } from '@stagekit/core/internal/host/variable-syntax';
import { piecesOf, WrittenService } from '@stagekit/core/internal/host/written';
import { memo } from '@stagekit/core/internal/util/memo';
import { propertiesIn } from '@stagekit/core/internal/util/walk';
import { partsOf } from './written-parts.js';

export const SECRET = '<secret>';

/** Nothing tells a token from a name here: even a `SecureString` is written like any other parameter. */
const MAY_GIVE_A_SECRET = ['env', 'dotenv', 'ssm'];

/** What CloudFormation fills in, and a plan respells. */
const REFERENCE = /[$#]\{[^{}]*\}/;

/** What is shown in place of a variable's value. Undefined for one that may be shown. */
function labelOf(variable: Variable, written: WrittenService): string | undefined {
  const lookups = written
    .lookupsBehind(variable)
    .map(({ source, address }) => ({ source, address: written.textOf(address) ?? '…' }));
  const isSecret = lookups.some(
    ({ source, address }) => source === 'secrets' || address.startsWith('/aws/reference/secretsmanager/'),
  );
  if (isSecret) return SECRET;
  const lookup = lookups.find(({ source }) => MAY_GIVE_A_SECRET.includes(source));
  return lookup && `<value of ${lookup.source}:${lookup.address}>`;
}

/** Each text to hide in a resolved value, with what is shown for it. `labels` has an entry for each piece. */
function hiddenIn(value: string, pieces: Piece[], labels: (string | undefined)[]): [string, string][] {
  const parts = partsOf(value, pieces, (index) => labels[index] !== undefined);
  // A package that was made from other files does not fit what is written now.
  if (!parts) return [[value, labels.find(Boolean) ?? SECRET]];

  const shown = parts.map((part, index) => {
    const piece = pieces[index];
    const isFallback =
      typeof piece === 'object' && piece.choices.some((choice) => 'literal' in choice && choice.literal === part);
    return isFallback || part === '' ? part : (labels[index] ?? part);
  });
  // A part that is too short to be sought alone is still found with the text around it.
  const stretches = value.split(REFERENCE);
  const shownStretches = shown.join('').split(REFERENCE);
  const pairsOf = (texts: string[], others: string[]): [string, string][] =>
    texts.length === others.length ? texts.map((text, index) => [text, others[index] ?? '']) : [];
  return [...pairsOf(parts, shown), ...pairsOf(stretches, shownStretches)].filter(([text, other]) => text !== other);
}

/** The texts of the packaged service that come from a secret, or may, each with what is shown in its place. */
export function writtenSecrets(serverless: Serverless, service: object): Map<string, string> {
  const written = new WrittenService(serverless);
  // This copy keeps the shape of the files, where the service has merged its lists of resources and functions.
  const configuration = valueAt(service, 'initialServerlessConfig') ?? service;
  const isMade = (path: readonly unknown[]): boolean => String(path.at(-1)).endsWith('CloudFormationTemplate');
  const labelled = memo((text: string) => {
    const pieces = piecesOf(text);
    return { pieces, labels: pieces.map((piece) => (typeof piece === 'string' ? undefined : labelOf(piece, written))) };
  });
  const found = [...propertiesIn(configuration, isMade)].flatMap(({ holder, key, path }) => {
    const value = holder[key];
    const text = typeof value === 'string' ? written.at(path.map(String)).value : undefined;
    if (typeof value !== 'string' || typeof text !== 'string') return [];
    const { pieces, labels } = labelled(text);
    return labels.some(Boolean) ? hiddenIn(value, pieces, labels) : [];
  });
  return new Map(found);
}
