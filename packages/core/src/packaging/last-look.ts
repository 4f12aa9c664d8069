// A bundler need not follow the patterns, so the finished zips are searched for the files that had to stay out.
import { readFileSync, statSync } from 'node:fs';
import { basename, posix } from 'node:path';
import type { Serverless } from '../host/types.js';
import { bulleted, StagekitError } from '../util/errors.js';
import { firstLines, groupBy } from '../util/lists.js';
import { memo } from '../util/memo.js';
import { searchZips } from './finished-zips.js';
import type { PrivateFiles, Reason } from './private-files.js';
import { patternPath } from './zips.js';

const MOST_NAMED = 20;
/** A shorter file can equal another by chance. */
const TELLING_BYTES = 16;

interface Finding {
  line: string;
  reason: Reason;
}

function sizeOf(path: string): number {
  const stats = statSync(path, { throwIfNoEntry: false });
  // A pipe would not end.
  return stats?.isFile() ? stats.size : 0;
}

export async function refusePrivateFilesInZips(
  serverless: Serverless,
  keptOut: PrivateFiles,
  warn: (message: string) => void,
  onlyKey?: string,
): Promise<void> {
  const bySize = groupBy(keptOut, ([path]) => sizeOf(path));
  bySize.delete(0);
  if (bySize.size === 0) return;
  const contentOf = memo((path: string) => readFileSync(path));
  // A secret is known by its content, under any name. An env file has look-alikes, such as its own example.
  const candidatesFor = (name: string, size: number): [string, Reason][] =>
    (bySize.get(size) ?? []).filter(
      ([path, { holdsSecrets }]) => basename(path) === posix.basename(name) || (holdsSecrets && size >= TELLING_BYTES),
    );
  const findings = await searchZips<Finding>(serverless, {
    onlyKey,
    warn,
    filter: ({ name, originalSize }) => candidatesFor(name, originalSize).length > 0,
    inspect: ({ name, bytes, zip }) =>
      candidatesFor(name, bytes.length)
        .filter(([path]) => contentOf(path).equals(bytes))
        .slice(0, 1)
        .map(([path, reason]) => ({
          line: `${name} in ${zip}: ${patternPath(serverless.serviceDir, path)} ${reason.text}.`,
          reason,
        })),
    isLeak: ({ reason }) => reason.holdsSecrets,
  });
  const report = (heading: string, holdsSecrets: boolean): string | undefined => {
    const lines = findings.filter(({ reason }) => reason.holdsSecrets === holdsSecrets).map(({ line }) => line);
    if (lines.length === 0) return undefined;
    const advice = 'Keep it out of whatever made the zip. To ship it on purpose, name the file in package.patterns.';
    return `${bulleted(heading, firstLines(lines, MOST_NAMED))}\n${advice}`;
  };
  const warning = report('A zip holds an env file:', false);
  if (warning !== undefined) warn(warning);
  const fault = report('A file with secrets would be shipped in a zip:', true);
  if (fault !== undefined) throw new StagekitError('SECRET_IN_PLAINTEXT', fault);
}
