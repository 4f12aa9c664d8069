// The check for colliding keys knows only what this run writes. That matters once a transform changes a key.
import type { TableProgress } from './checkpoint.js';
import type { Request } from './request.js';

/**
 * Gives the function to call for each changed key. It warns once, if other runs write to the table too. Where the
 * run before a resume changed a key, it warns at once, since any later item may have that key.
 */
export function watchNewKeys(
  label: string,
  { shard, transform = '' }: Pick<Request, 'shard' | 'transform'>,
  progress: TableProgress,
  warn: (message: string) => void,
): () => void {
  const unseen = [
    ...(shard.count > 1 ? ['those of other shards'] : []),
    ...(progress.written > 0 ? ['those written before --resume'] : []),
  ];
  let hasWarned = false;
  const onNewKey = (): void => {
    progress.hasNewKeys = true;
    if (hasWarned || unseen.length === 0) return;
    hasWarned = true;
    warn(
      `${label}: --transform ${transform} changes keys, and this run cannot compare its keys with ${unseen.join(' or ')}. If two items get the same key, one overwrites the other unnoticed. To be sure, copy in one run, or count the target's items afterwards.`,
    );
  };
  if (progress.hasNewKeys && progress.segments.some((cursor) => cursor !== 'done')) onNewKey();
  return onNewKey;
}
