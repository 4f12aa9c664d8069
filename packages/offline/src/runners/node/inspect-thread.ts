// Questions for a worker thread that may be stuck. Only the inspector can get an answer out of a busy loop.
import { Session } from 'node:inspector';

/** It runs on top of whatever the thread is running, so its stack is that of the handler. */
const STACK_QUESTION = '({ stack: new Error().stack, handles: process.getActiveResourcesInfo() })';
/** The thread puts the function there. */
const MEMORY_QUESTION = 'process[Symbol.for("stagekit.report-memory")]()';
const MEMORY_ANSWER_MS = 1000;

function evaluateIn(name: string, expression: string, signal: AbortSignal): Promise<unknown> {
  return new Promise((resolve) => {
    const session = new Session();
    session.connect();
    signal.addEventListener('abort', () => session.disconnect());
    session.on('NodeWorker.attachedToWorker', ({ params: { sessionId, workerInfo } }) => {
      if (!workerInfo.title.endsWith(name)) return;
      const params = { expression, returnByValue: true };
      const message = JSON.stringify({ id: 1, method: 'Runtime.evaluate', params });
      // The inspector is still in the middle of attaching.
      queueMicrotask(() => session.post('NodeWorker.sendMessageToWorker', { sessionId, message }));
    });
    session.on('NodeWorker.receivedMessageFromWorker', ({ params }) => {
      const { result } = JSON.parse(params.message) as { result?: { result: { value?: unknown } } };
      resolve(result?.result.value);
    });
    session.post('NodeWorker.enable', { waitForDebuggerOnStart: false });
  });
}

/** What the worker thread of that name is doing. */
export async function currentStackOf(name: string, signal: AbortSignal): Promise<string[]> {
  const answer = (await evaluateIn(name, STACK_QUESTION, signal)) as { stack?: unknown; handles: string[] } | undefined;
  if (typeof answer?.stack !== 'string') return [];
  const frames = answer.stack.split('\n').slice(2);
  if (frames.length > 0) return ['It was running:', ...frames];
  const awaited = [...new Set(answer.handles)].filter((handle) => handle !== 'MessagePort');
  return [`It was waiting for: ${awaited.join(', ') || 'a promise that nothing is left to settle'}`];
}

/** Makes the worker thread of that name send a `memory` report. */
export function askForMemory(name: string): void {
  const inquiry = new AbortController();
  setTimeout(() => inquiry.abort(), MEMORY_ANSWER_MS).unref();
  void evaluateIn(name, MEMORY_QUESTION, inquiry.signal);
}
