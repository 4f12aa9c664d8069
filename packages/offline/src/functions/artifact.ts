// A function with `package.artifact` is deployed from that zip, so it runs from a copy of the zip here too.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { codeOf, messageOf } from '@stagekit/core/internal';
import { LAMBDA_CODE_BYTES } from '../limits.js';
import type { StartRunner } from '../runners/runner.js';
import { holds, stampOf, statOf, type Stamp } from '../watcher/stamp.js';

interface Copy {
  stamp: Stamp;
  folder: string;
  runners: number;
}

const rootOf = (folder: string): string => join(folder, 'task');

function filesIn(zip: string): [string, Uint8Array][] {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- only a service with an artifact pays for it
  const { unzipSync } = require('fflate') as typeof import('fflate');
  let bytes = 0;
  const files = unzipSync(readFileSync(zip), {
    filter({ name, originalSize }) {
      bytes += originalSize;
      if (bytes > LAMBDA_CODE_BYTES) throw new Error("it holds more than Lambda's limit of 250 MB");
      return !name.endsWith('/');
    },
  });
  return Object.entries(files);
}

function remove(folder: string): void {
  try {
    rmSync(folder, { recursive: true, force: true });
  } catch {
    // Windows keeps a file that a runner still has open. The framework empties .serverless when it next packages.
  }
}

/** The copy lies within the service, where the SDK that Lambda would provide can be found. */
function unpack(zip: string, serviceDir: string): string {
  const files = filesIn(zip);
  mkdirSync(join(serviceDir, '.serverless'), { recursive: true });
  const folder = mkdtempSync(join(serviceDir, '.serverless', 'offline-'));
  try {
    // The "type" in the service's own manifest must not decide how the zip's files are read.
    writeFileSync(join(folder, 'package.json'), '{}');
    for (const [name, content] of files) {
      const path = join(rootOf(folder), name);
      if (!path.startsWith(rootOf(folder) + sep)) throw new Error(`its entry ${JSON.stringify(name)} leads out of it`);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, content, { mode: 0o755 });
    }
    return folder;
  } catch (error) {
    remove(folder);
    throw error;
  }
}

/** Unpacked artifacts. Runners share a copy until the zip changes, and the last one to stop removes it. */
export class Artifacts {
  readonly #serviceDir: string;
  readonly #copies = new Map<string, Copy>();

  constructor(serviceDir: string) {
    this.#serviceDir = serviceDir;
  }

  runnerFor(zip: string, startRunner: StartRunner): StartRunner {
    return (code, report) => {
      let copy: Copy;
      try {
        copy = this.#copyOf(zip);
      } catch (error) {
        const errorMessage =
          `package.artifact names ${zip}, which cannot be unpacked: ` +
          `${codeOf(error) === 'ENOENT' ? 'there is no such file' : messageOf(error)}. ` +
          'Build it, or set custom.serverless-offline.location to the folder that holds the code.';
        const crash = { errorType: 'Runtime.ImportModuleError', errorMessage, trace: [] };
        queueMicrotask(() => report({ type: 'crash', error: crash }));
        return { invoke: () => undefined, stop: () => undefined };
      }
      queueMicrotask(() => report({ type: 'files', stamps: [copy.stamp] }));
      const root = rootOf(copy.folder);
      const runner = startRunner(
        { ...code, root, environment: { ...code.environment, LAMBDA_TASK_ROOT: root } },
        report,
      );
      let isStopped = false;
      copy.runners += 1;
      return {
        ...runner,
        stop() {
          runner.stop();
          if (!isStopped && --copy.runners === 0) remove(copy.folder);
          isStopped = true;
        },
      };
    };
  }

  #copyOf(zip: string): Copy {
    const known = this.#copies.get(zip);
    if (known && known.runners > 0 && statOf(known.folder) && holds(known.stamp)) return known;
    const copy = { stamp: stampOf(zip), folder: unpack(zip, this.#serviceDir), runners: 0 };
    this.#copies.set(zip, copy);
    return copy;
  }
}
