import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import { finished } from 'node:stream';
import { parseJson } from '../../events/reply.js';
import { signatureOf, statOf } from '../../watcher/stamp.js';
import { exitError } from '../node/errors.js';
import { withLayerPath } from '../layers.js';
import { startProcess } from '../process/child.js';
import type { Report, Runtime, StartRunner } from '../runner.js';

type Message =
  | Report
  | { type: 'read'; path: string; content?: string }
  | { type: 'printed'; stream: 'stdout' | 'stderr'; bytes: string };

interface CurrentStack {
  type: 'stack';
  lines: string[];
}

/** What the interpreter needs from the shell to find itself and its packages. */
const INHERITED = /^(PYTHON|PYENV|CONDA|ASDF|MISE|VIRTUAL_ENV$|HOME$|USERPROFILE$|APPDATA$|LD_LIBRARY_PATH$)/;

/** The first Python on the PATH, which is that of an active virtual environment. */
function findPython(): string | undefined {
  const names = process.platform === 'win32' ? ['python.exe'] : ['python3', 'python'];
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) => statOf(path)?.isFile());
}

function reportOf(message: Message): Report {
  if (message.type === 'printed') {
    return { type: 'output', stream: message.stream, chunk: Buffer.from(message.bytes, 'latin1') };
  }
  if (message.type !== 'read') return message;
  // This signature is taken after the read, so a save in between shows only in the content.
  const { path, content } = message;
  return { type: 'files', stamps: [{ path, signature: signatureOf(statOf(path)), content }] };
}

/** Runs Python handlers, each worker in a child process. */
const runnerWith =
  (python: string): StartRunner =>
  (given, report) => {
    const inherited = Object.entries(process.env).filter(([name]) => INHERITED.test(name));
    const environment = { ...(Object.fromEntries(inherited) as Record<string, string>), ...given.environment };
    const layerFolders = [`python/lib/${given.runtime}/site-packages`, 'python'];
    const code = withLayerPath({ ...given, environment }, 'PYTHONPATH', layerFolders);
    const { child, measure, stop } = startProcess([python, join(__dirname, 'runner.py')], code, report);
    const send = (message: object): void => void child.stdin.write(`${JSON.stringify(message)}\n`);
    let onStack: ((lines: string[]) => void) | undefined;
    createInterface(child.stdout).on('line', (line) => {
      const message = parseJson(line) as Message | CurrentStack | undefined;
      if (message?.type === 'result' || message?.type === 'ready') measure();
      // A wrapper or sitecustomize.py can print before the script takes over stdout.
      if (!message?.type) report({ type: 'output', stream: 'stdout', chunk: `${line}\n` });
      else if (message.type === 'stack') onStack?.(message.lines);
      else report(reportOf(message));
    });
    child
      .on('error', ({ message }) => report({ type: 'crash', error: exitError(message) }))
      .on('exit', (status, signal) => {
        // Only the last reports are awaited: a program that the handler started can keep stderr open.
        finished(child.stdout, () => report({ type: 'crash', error: exitError(status ?? signal) }));
      });
    send(code);
    return {
      invoke: send,
      currentStack: () =>
        new Promise((resolve) => {
          onStack = resolve;
          child.kill('SIGTERM');
        }),
      measure,
      stop,
    };
  };

export function pythonRuntime(): Runtime {
  const python = findPython();
  const obstacle = python === undefined ? 'no python3 or python is on the PATH. Install Python.' : undefined;
  return { start: runnerWith(python ?? 'python3'), obstacle };
}
