import { relative } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '@stagekit/core/internal';
import { firstNames } from '@stagekit/core/internal/util/lists';
import type { Reporter } from '../reporter.js';
import { changedPaths, ConfigFiles, type ConfigSources } from './config-files.js';
import { readService, type CommandLine } from './reader.js';
import type { Snapshot } from './snapshot.js';

/** The files are few, and looking at them works where watchers do not: on network drives and in containers. */
const POLL_MS = 250;
/** An editor may save in several steps, and a checkout changes several files. */
const SETTLE_MS = 50;

export interface ConfigWatch {
  command: CommandLine;
  reporter: Reporter;
  /** Serves the new service, or rejects and goes on serving the old one. */
  apply: (snapshot: Snapshot) => Promise<void>;
}

/** Notes the files as they are now. The function that it gives reloads on each edit from then on, until `signal`. */
export function noteConfiguration(first: ConfigSources): (watch: ConfigWatch, signal: AbortSignal) => Promise<void> {
  const files = new ConfigFiles();
  let sources = first;
  let known = files.signatures(sources);

  return async ({ command, reporter, apply }, signal) => {
    const reload = async (): Promise<void> => {
      const { snapshot, paths } = await readService(command, signal);
      sources = { ...sources, paths: [...new Set([...sources.paths, ...paths])] };
      // Files that were saved during the reading keep their old signature, and so are read again.
      known = new Map([...files.signatures(sources), ...known]);
      await apply(snapshot);
    };
    const pause = (ms: number): Promise<boolean> => sleep(ms, true, { ref: false, signal }).catch(() => false);

    while (await pause(POLL_MS)) {
      if (changedPaths(known, files.signatures(sources)).length === 0 || !(await pause(SETTLE_MS))) continue;
      const now = files.signatures(sources);
      const changed = changedPaths(known, now);
      const edited = changed.filter((path) => known.has(path) && now.has(path));
      const names = (edited.length > 0 ? edited : changed).map((path) => relative(sources.serviceDir, path));
      known = now;
      reporter.line(`${firstNames(names, 3)} changed. Reading the configuration again.`);
      await reload().catch((error: unknown) => {
        if (!signal.aborted)
          reporter.error(`The old configuration still serves, as the new one fails:\n${messageOf(error)}`);
      });
    }
  };
}
