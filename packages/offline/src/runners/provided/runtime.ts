// Runs a function's own `bootstrap`, in any language, against Lambda's Runtime API.
import { accessSync, constants, readdirSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { finished } from 'node:stream';
import { stampOf, statOf } from '../../watcher/stamp.js';
import { describeError, exitError } from '../node/errors.js';
import { startProcess, type WorkerProcess } from '../process/child.js';
import type { FunctionCode, Report, Runtime, StartRunner } from '../runner.js';
import { RuntimeApi } from './runtime-api.js';

/** How long the last output of an ended process is awaited. A program that it started can keep the pipe open. */
const LAST_OUTPUT_MS = 100;

const isFile = (path: string): boolean => statOf(path)?.isFile() ?? false;

/** Lambda looks in the function and then in its layers. Build tools often leave the program at the handler's path. */
function candidatesOf({ root, handler, layers, runtime }: FunctionCode): string[] {
  const named = resolve(root, handler);
  if (runtime === 'go1.x') return [named];
  return [...[root, ...layers].map((folder) => join(folder, 'bootstrap')), named, join(named, 'bootstrap')];
}

/** The files that a bootstrap is likely to interpret: `src/index.php` for itself, and `function.sh` for `function.main`. */
function scriptsOf({ root, handler }: FunctionCode): string[] {
  const folder = dirname(resolve(root, handler));
  const stemOf = (name: string): string => name.replace(/\..*/, '');
  const names = statOf(folder)?.isDirectory() ? readdirSync(folder) : [];
  return names
    .filter((name) => stemOf(name) === stemOf(basename(handler)) && /\.(sh|php|rb|pl|lua|r|[mc]?js|py)$/i.test(name))
    .map((name) => join(folder, name));
}

function entrypointFault(bootstrap: string | undefined, candidates: string[]): string | undefined {
  if (bootstrap === undefined) return `Couldn't find valid bootstrap(s): [${candidates.join(' ')}]. Build it first.`;
  try {
    accessSync(bootstrap, constants.X_OK);
    return undefined;
  } catch {
    return `${bootstrap} is not executable. Run "chmod +x" on it.`;
  }
}

const start: StartRunner = (code, listener) => {
  let worker: WorkerProcess | undefined;
  let isStopped = false;
  const report = (message: Report): void => {
    if (message.type === 'result' || message.type === 'ready') worker?.measure();
    listener(message);
  };
  const api = new RuntimeApi(report);

  const launch = (address: string): void => {
    if (isStopped) return;
    const candidates = candidatesOf(code);
    const bootstrap = candidates.find(isFile);
    const tried = bootstrap === undefined ? candidates : candidates.slice(0, candidates.indexOf(bootstrap) + 1);
    report({ type: 'files', stamps: [...tried, ...scriptsOf(code)].map(stampOf) });
    const errorMessage = entrypointFault(bootstrap, candidates);
    if (errorMessage !== undefined) {
      report({ type: 'crash', error: { errorType: 'Runtime.InvalidEntrypoint', errorMessage, trace: [] } });
      return;
    }
    const environment = { ...code.environment, AWS_LAMBDA_RUNTIME_API: address };
    worker = startProcess([bootstrap as string], { ...code, environment }, report);
    const { child } = worker;
    child.stdout.on('data', (chunk: Buffer) => report({ type: 'output', stream: 'stdout', chunk }));
    child
      .on('error', ({ message }) => report({ type: 'crash', error: exitError(message) }))
      .on('exit', (status, signal) => {
        const crash = (): void => report({ type: 'crash', error: exitError(status ?? signal), wasIdle: api.isIdle });
        finished(child.stderr, { signal: AbortSignal.timeout(LAST_OUTPUT_MS) }, crash);
      });
  };
  api
    .listen()
    .then(launch)
    .catch((error: unknown) => report({ type: 'crash', error: describeError(error) }));

  return {
    invoke: (invocation) => api.send(invocation),
    measure: () => worker?.measure(),
    stop() {
      isStopped = true;
      worker?.stop();
      api.close();
    },
  };
};

export const providedRuntime = (): Runtime => ({
  start,
  missingPart: (code) => entrypointFault(candidatesOf(code).find(isFile), candidatesOf(code)),
});
