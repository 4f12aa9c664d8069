// How a command in another terminal finds the local resources of `offline --local`.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf } from './util/errors.js';
import { writeFileAtomically } from './util/files.js';
import { makeWorkFolder, workPath } from './util/work-folder.js';

export interface RunningCloud {
  url: string;
  stage: string;
  region: string;
  /** Table names by logical id. */
  tables: Record<string, string>;
}

const FOLDER = 'local';
const VERSION = 1;

/** Leaves a note that lasts as long as this process. Returns the function that removes it. */
export async function announceCloud(serviceDir: string, cloud: RunningCloud): Promise<() => void> {
  const path = join(makeWorkFolder(serviceDir, FOLDER), `${process.pid}.json`);
  // A process that was killed could not remove its own.
  for (const name of notesIn(serviceDir)) {
    if (!isAlive(name)) rmSync(workPath(serviceDir, FOLDER, name), { force: true });
  }
  await writeFileAtomically(path, JSON.stringify({ version: VERSION, ...cloud }));
  return () => rmSync(path, { force: true });
}

function notesIn(serviceDir: string): string[] {
  try {
    return readdirSync(workPath(serviceDir, FOLDER)).filter((name) => /^\d+\.json$/.test(name));
  } catch {
    return [];
  }
}

function isAlive(note: string): boolean {
  try {
    return process.kill(Number.parseInt(note, 10), 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

export function runningClouds(serviceDir: string): RunningCloud[] {
  return notesIn(serviceDir)
    .filter(isAlive)
    .flatMap((name) => {
      try {
        const note = JSON.parse(readFileSync(workPath(serviceDir, FOLDER, name), 'utf8')) as RunningCloud & {
          version: unknown;
        };
        return note.version === VERSION ? [note] : [];
      } catch {
        // Its command has just ended.
        return [];
      }
    });
}

/** The one that an endpoint names, whether it says `localhost` or `127.0.0.1`. */
export function runningCloudAt(serviceDir: string, endpoint: string): RunningCloud | undefined {
  const origin = new URL(endpoint).origin.replace('//localhost:', '//127.0.0.1:');
  return runningClouds(serviceDir).find(({ url }) => url === origin);
}
