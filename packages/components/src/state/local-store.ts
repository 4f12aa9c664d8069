import { linkSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { codeOf, messageOf, StagekitError } from '@stagekit/core/internal';
import { readTextFile, writeFileAtomically } from '@stagekit/core/internal/util/files';
import { MAX_STATE_BYTES, type Location, type Store } from './store.js';

export const STATE_FOLDER = '.components';

/** By a link, so that nobody ever finds the file empty. */
function createExclusively(path: string, text: string): boolean {
  const draft = `${path}.${process.pid}`;
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(draft, text, { mode: 0o600, flush: true });
    try {
      linkSync(draft, path);
    } catch {
      // Some file systems have no links.
      writeFileSync(path, text, { mode: 0o600, flag: 'wx' });
    }
    rmSync(draft, { force: true });
    return true;
  } catch (cause) {
    if (codeOf(cause) !== 'EEXIST' || (cause as NodeJS.ErrnoException).path !== path) {
      throw new StagekitError('FILE_UNWRITABLE', `${path} cannot be written: ${messageOf(cause)}`, { cause });
    }
    rmSync(draft, { force: true });
    return false;
  }
}

function fileStore(projectDir: string, path: string): Store {
  const name = relative(projectDir, path);
  const content = (): string | undefined => readTextFile(path, { maxBytes: MAX_STATE_BYTES, name });
  return {
    name,
    read() {
      const text = content();
      return Promise.resolve(text === undefined ? undefined : { text, tag: text });
    },
    async write(text, tag) {
      if (tag === undefined) return createExclusively(path, text) ? text : undefined;
      if (content() !== tag) return undefined;
      await writeFileAtomically(path, text, { secret: true });
      return text;
    },
    delete(tag) {
      if (content() === tag) rmSync(path, { force: true });
      return Promise.resolve();
    },
  };
}

export interface LocalLocation extends Location {
  /** Deletes the half-written copies of killed runs. For the holder of the lock. */
  sweep(): void;
}

export function localLocation(projectDir: string, stage: string, region: string): LocalLocation {
  const base = join(projectDir, STATE_FOLDER, `${stage}.${region}`);
  return {
    state: fileStore(projectDir, `${base}.json`),
    lock: fileStore(projectDir, `${base}.lock`),
    sweep() {
      const drafts = readdirSync(dirname(base)).filter(
        (name) => name.replace(/\.(json|lock)\.\d+$/, '') === basename(base),
      );
      for (const name of drafts) rmSync(join(dirname(base), name), { force: true });
    },
  };
}
