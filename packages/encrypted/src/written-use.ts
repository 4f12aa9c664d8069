// The host does not tell a source where its variable stands, or whether a fallback follows. The files do.
import { relative } from 'node:path';
import type { Serverless } from '@stagekit/core/internal';
import type { Variable } from '@stagekit/core/internal/host/variable-syntax';
import { WrittenService } from '@stagekit/core/internal/host/written';
import { referenceOf } from './tokens.js';

/** As in `serverless.yml:12`. Undefined when the files do not show the secret, or when a fallback may take its place. */
export function placeWithoutFallback(serverless: Serverless, reference: string): string | undefined {
  const written = new WrittenService(serverless);
  const isThisSecret = (choice: Variable['choices'][number]): boolean =>
    'source' in choice &&
    choice.source === 'secrets' &&
    referenceOf(written.textOf(choice.address) ?? '', written.textOf(choice.params?.[0])) === reference;
  const uses = written.variables().filter(({ choices }) => choices.some(isThisSecret));
  const hasFallback = uses.some(({ choices }) => choices.slice(0, -1).some(isThisSecret));
  const [first] = uses;
  if (!first || hasFallback) return undefined;
  return `${relative(serverless.serviceDir, first.file)}${written.linesOf(first)[0] ?? ''}`;
}
