// The sealed files that a zip takes in.
import { existsSync } from 'node:fs';
import { relative } from 'node:path';
import { messageOf } from '@stagekit/core/internal';
import { HEAD_BYTES, isSealed } from '@stagekit/core/internal/packaging/private-files';
import { readStartOf } from '@stagekit/core/internal/util/files';
import type { Project } from '../project.js';
import { differsFromSealed } from './sealing.js';
import { keysOf } from './stage-store.js';
import type { Keys } from './store.js';

export interface FoundSealedFile {
  /** From the service's folder. */
  name: string;
  kmsKey: string | undefined;
  hasTwin: boolean;
}

const twinOf = (path: string): string => path.slice(0, -'.enc'.length);

const sealedFilesAmong = (files: readonly string[], serviceDir: string): FoundSealedFile[] =>
  files.filter(isSealed).map((path) => ({
    name: relative(serviceDir, path),
    kmsKey: /kmsKey: (\S+)/.exec(readStartOf(path, HEAD_BYTES))?.[1],
    hasTwin: existsSync(twinOf(path)),
  }));

/** An edit of the plain file does not reach the function, which reads the sealed one. */
async function staleSealWarnings(files: FoundSealedFile[], serviceDir: string, keys: Keys): Promise<string[]> {
  const warningFor = async ({ name }: FoundSealedFile): Promise<string[]> => {
    const twin = twinOf(name);
    try {
      if (!(await differsFromSealed(serviceDir, twin, keys))) return [];
      return [
        `${twin} has other content than ${name}, which is what ships. Run "serverless secrets seal --path ${twin}" ` +
          'to ship the plain file, or "unseal --overwrite" to drop it.',
      ];
    } catch (error) {
      return [`${twin} could not be compared with ${name}, which is what ships. ${messageOf(error)}`];
    }
  };
  return (await Promise.all(files.filter(({ hasTwin }) => hasTwin).map(warningFor))).flat();
}

/** Finds the sealed files among those that a zip can take in, and warns of each that is out of date. */
export async function checkSealedFiles(files: readonly string[], project: Project): Promise<FoundSealedFile[]> {
  const found = sealedFilesAmong(files, project.dir);
  if (project.dryRun?.isOffline) return found;
  for (const warning of await staleSealWarnings(found, project.dir, keysOf(project))) project.log.warning(warning);
  return found;
}
