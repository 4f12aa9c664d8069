import { existsSync } from 'node:fs';
import type { Log, Serverless } from '../host/types.js';
import { firstNames, groupBy } from '../util/lists.js';
import { workPath } from '../util/work-folder.js';
import type { ZipRule } from './guard.js';
import { isNamedBy, keepFolderOutOfZips, keepOutOfZips, packIntoZips } from './patterns.js';
import { privateFiles, REASONS, type PrivateFiles } from './private-files.js';
import { filesInReach, patternPath, zipsOf } from './zips.js';

const MOST_NAMED = 20;

/** Leaving out the others is what the commands that wrote them promise. */
function tellOfSources(serverless: Serverless, keptOut: PrivateFiles, log: Log): void {
  const sources = groupBy(keptOut, ([, reason]) => reason).get(REASONS.source) ?? [];
  if (sources.length === 0) return;
  const names = sources.map(([path]) => patternPath(serverless.serviceDir, path));
  log.warning(
    `Left out of the zip, for holding values of custom.encrypted: ${firstNames(names, MOST_NAMED)}. ` +
      'To ship such a file, name it in package.patterns and its secrets in custom.encryption.allowPlain.',
  );
}

/** Applies core's rules and the plugins' to the service's patterns. Returns the files that no zip may hold. */
export async function chooseFiles(serverless: Serverless, rules: readonly ZipRule[], log: Log): Promise<PrivateFiles> {
  const files = await filesInReach(zipsOf(serverless));
  const found = privateFiles(serverless, files);
  const choices = [];
  for (const rule of rules) choices.push(await rule(files));
  for (const [path, reason] of choices.flatMap(({ keepOut = [] }) => [...keepOut])) {
    if (!found.get(path)?.holdsSecrets) found.set(path, reason);
  }
  const packed = choices.flatMap(({ pack = [] }) => pack).filter((path) => !found.get(path)?.holdsSecrets);
  for (const path of packed) found.delete(path);

  const isWanted = (path: string, patterns: string[], file: string): boolean =>
    Boolean(found.get(file)?.mayBeNamed) && isNamedBy(path, patterns);
  const unwanted = new Set(keepOutOfZips(serverless, [...found.keys()], isWanted));
  packIntoZips(serverless, packed);
  const workFolder = workPath(serverless.serviceDir);
  if (existsSync(workFolder)) keepFolderOutOfZips(serverless, workFolder);

  const keptOut = new Map([...found].filter(([path]) => unwanted.has(path)));
  tellOfSources(serverless, keptOut, log);
  for (const { report } of choices) report?.(keptOut);
  return keptOut;
}
