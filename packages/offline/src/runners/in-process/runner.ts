import { register } from 'node:module';
import { pathToFileURL } from 'node:url';
import { MessageChannel, receiveMessageOnPort, type MessagePort } from 'node:worker_threads';
import { callHandler } from '../node/call-handler.js';
import { loadError, loadHandler, type Handler } from '../node/load-handler.js';
import { Stamper } from '../node/stamper.js';
import type { Report, StartRunner } from '../runner.js';
import { MARK, type Imported, type Ownership } from './import-hooks.js';
import { runInNewScope, scopes, type Scope } from './scope.js';

const reporters = new Map<string, (report: Report) => void>();
const busy = new Set<string>();
const dueReleases: (() => void)[] = [];
let runners = 0;
let hooks: MessagePort | undefined;

const onImported = ({ runner, stamp }: Imported): void => reporters.get(runner)?.({ type: 'files', stamps: [stamp] });

function registerHooks(): MessagePort {
  const { port1, port2 } = new MessageChannel();
  register('./import-hooks.js', pathToFileURL(__filename), { data: port2, transferList: [port2] });
  port1.on('message', onImported).unref();
  return port1;
}

/** Sockets are closed only while nothing runs, since Node's global agents lend one runner's socket to another. */
function markIdle(runner: string): void {
  busy.delete(runner);
  if (busy.size === 0) for (const release of dueReleases.splice(0)) release();
}

/** Runs a Node.js handler in the framework's own thread, with its own copy of every module. */
export const startInProcess: StartRunner = (code, listener) => {
  const port = (hooks ??= registerHooks());
  const runner = String(++runners);
  const stamper = new Stamper((report) => {
    for (let received; (received = receiveMessageOnPort(port));) onImported(received.message as Imported);
    // What the server does next must not count as the handler's work.
    scopes.exit(() => setImmediate(listener, report));
  });
  const answer = (report: Report): void => {
    markIdle(runner);
    stamper.report(report);
  };
  const scope: Scope = {
    environment: { ...code.environment },
    modules: Object.create(null) as object,
    layers: code.layers,
    releases: new Set(),
    print: (output) => stamper.report({ type: 'output', ...output }),
    dependOn(path) {
      port.postMessage({ url: pathToFileURL(path).href, runner } satisfies Ownership);
      stamper.dependOn(path);
    },
    crash: (error) => stamper.report({ type: 'crash', error, wasIdle: !busy.has(runner) }),
  };
  let handler: Handler;
  if (code.compiled) process.setSourceMapsEnabled(true);
  reporters.set(runner, listener);
  busy.add(runner);
  runInNewScope(scope, () => {
    loadHandler(code, { dependOn: stamper.dependOn, importModule: (url) => import(`${url}?${MARK}=${runner}`) }).then(
      (loaded) => {
        handler = loaded;
        answer({ type: 'ready' });
      },
      (error: unknown) => scope.crash(loadError(error)),
    );
  });
  return {
    invoke(invocation) {
      busy.add(runner);
      scopes.run(scope, () => callHandler(handler, code, invocation, { answer, send: stamper.report }));
    },
    stop() {
      if (!reporters.delete(runner)) return;
      dueReleases.push(...scope.releases);
      markIdle(runner);
    },
  };
};
