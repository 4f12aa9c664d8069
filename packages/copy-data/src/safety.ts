// What must hold before the first write.
import { bulleted, StagekitError } from '@stagekit/core/internal';
import type { TableFacts } from './table.js';

interface Pair {
  source: TableFacts;
  target: TableFacts;
}

const isSame = (a: TableFacts, b: TableFacts): boolean => a.arn === b.arn && a.createdAt === b.createdAt;

/** A write to a replica of a global table reaches all the others. */
const isReplica = (a: TableFacts, b: TableFacts): boolean =>
  a.replicaRegions.some((region) => a.arn.split(':').with(3, region).join(':') === b.arn);

export const keysOf = ({ keys }: TableFacts): string => keys.map(({ name, type }) => `${name} (${type})`).join(', ');

function faultsOf({ source, target }: Pair, sources: TableFacts[], omit: string[]): (string | false)[] {
  return [
    sources.some((one) => isSame(one, target)) && `The ${target.subject} is both source and target.`,
    sources.some((one) => one.arn !== target.arn && (isReplica(one, target) || isReplica(target, one))) &&
      `The ${target.subject} is a replica of the source, so a write to it would change the source.`,
    keysOf(source) !== keysOf(target) &&
      `The keys differ: ${source.subject} has ${keysOf(source)}, and ${target.subject} has ${keysOf(target)}.`,
    ...target.keys.map(
      ({ name }) =>
        omit.includes(name) && `--omit names "${name}", a key of ${target.subject}. Change it with --transform.`,
    ),
  ];
}

export function checkPairs(pairs: Pair[], omit: string[]): void {
  const sources = pairs.map(({ source }) => source);
  const faults = pairs.flatMap((pair) => faultsOf(pair, sources, omit)).filter((fault) => fault !== false);
  if (faults.length > 0) throw new StagekitError('UNSAFE_COPY', bulleted('Nothing was copied:', faults));
}
