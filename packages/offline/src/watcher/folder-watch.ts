import { watch, type FSWatcher } from 'node:fs';
import { basename, dirname } from 'node:path';
import { codeOf } from '@stagekit/core/internal';

/** Notices activity on given files. It watches every folder above each, so that it sees a folder being swapped too. */
export class FolderWatch {
  readonly #folders = new Map<string, Set<string>>();
  readonly #watchers: FSWatcher[] = [];
  readonly #missing = new Map<string, Set<string>>();
  #sawActivity = false;
  #isBlind = false;

  add(path: string): void {
    const folder = dirname(path);
    if (folder === path) return;
    const known = this.#folders.get(folder);
    if (known) return void known.add(basename(path));
    const names = new Set([basename(path)]);
    this.#folders.set(folder, names);
    this.#watch(folder, names);
    this.add(folder);
  }

  /** Whether a file may have changed since the last call. Always, if the system refused a watch. */
  takeActivity(): boolean {
    const answer = this.#sawActivity || this.#isBlind;
    if (this.#sawActivity) for (const [folder, names] of this.#missing) this.#watch(folder, names);
    this.#sawActivity = false;
    return answer;
  }

  close(): void {
    for (const watcher of this.#watchers.splice(0)) watcher.close();
  }

  #watch(folder: string, names: Set<string>): void {
    try {
      const watcher = watch(folder, { persistent: false }, (_event, name) => {
        if (name === null || names.has(name)) this.#sawActivity = true;
      });
      this.#watchers.push(watcher.on('error', () => (this.#isBlind = true)));
      this.#missing.delete(folder);
    } catch (error) {
      // A folder that is not there yet shows up in its parent, and is watched from then on.
      if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') this.#missing.set(folder, names);
      else this.#isBlind = true;
    }
  }
}
