import { StagekitError, valueAt, type FinishedInvocation } from '@stagekit/core/internal';
import { askCloud } from '../control.js';
import { resultOf } from '../front/call.js';
import { forward } from '../front/forward.js';
import { failureOf } from '../sources/functions.js';
import { startServer, type StartOptions } from './server.js';

/* eslint-disable @typescript-eslint/no-explicit-any -- a test reads into events and results, whose shapes are the user's */
export interface Invocation {
  /** The function's key in `functions`. */
  functionKey: string;
  requestId: string;
  event: any;
  /** Absent if it failed. */
  result?: any;
  error?: { errorType: string; errorMessage: string; trace?: string[] };
  /** All that it printed. */
  logs: string;
}

/** A service that is running with local resources of its own. */
export interface Stack {
  /** Of its `http` and `httpApi` events, whose paths follow without a stage. */
  readonly url: string;
  readonly lambdaUrl: string;
  readonly websocketUrl: string | undefined;
  readonly albUrl: string | undefined;
  /** By function key. */
  readonly functionUrls: Record<string, string>;
  /** The provider's variables, and those with which an SDK client reaches the local resources. */
  readonly environment: Record<string, string>;
  /** Resolves to the function's result, and rejects if the function fails. */
  invoke(functionKey: string, event?: unknown): Promise<any>;
  /** The finished invocations of one function, or of all, in the order in which they ended. */
  invocations(functionKey?: string): Promise<Invocation[]>;
  /** Resolves when every queue that a function reads, every stream and every retry has drained. */
  settled(options?: { timeoutMs?: number }): Promise<void>;
  /** Back to the seeds, with empty queues and no invocations. */
  reset(): Promise<void>;
  stop(): Promise<void>;
}
/* eslint-enable */

const SETTLING_MS = 120_000;

const invocationOf = ({ event, json, error, ...rest }: FinishedInvocation): Invocation => ({
  ...rest,
  event: JSON.parse(event) as unknown,
  ...(error ? { error } : { result: JSON.parse(json ?? 'null') as unknown }),
});

/** Starts the service on free ports, and resolves when its resources and seeds are in place. */
export async function start(options: StartOptions = {}): Promise<Stack> {
  const server = await startServer(options);
  const { environment, addresses } = server;
  const { httpUrl, lambdaUrl, websocketUrl, albUrl, functionUrls = {} } = addresses;
  const cloud = environment.AWS_ENDPOINT_URL ?? '';

  /** A refused connection says nothing of why the server has gone, and its last words do. */
  async function explained<Result>(work: Promise<Result>): Promise<Result> {
    try {
      return await work;
    } catch (cause) {
      if (cause instanceof StagekitError) throw cause;
      throw new StagekitError('LOCAL_STOPPED', `The service is not running. Its log ends:\n${server.output()}`, {
        cause,
      });
    }
  }

  async function invoke(functionKey: string, event: unknown = {}): Promise<unknown> {
    const body = Buffer.from(JSON.stringify(event));
    const name = await explained(askCloud(cloud, 'functionName', { functionKey }));
    const path = `/2015-03-31/functions/${name}/invocations`;
    const answer = await explained(forward(lambdaUrl, { method: 'POST', path, headers: {}, body }));
    const payload = resultOf(answer);
    const failure = failureOf(answer, payload);
    if (failure === undefined) return payload;
    const error = new StagekitError('LOCAL_FUNCTION_FAILED', `Function "${functionKey}" failed: ${failure}`, {
      cause: payload,
    });
    throw Object.assign(error, { errorType: valueAt(payload, 'errorType') });
  }

  return {
    // A service without routes has no such port, and this one then answers that there is nothing there.
    url: httpUrl ?? lambdaUrl,
    lambdaUrl,
    websocketUrl,
    albUrl,
    functionUrls,
    environment,
    invoke,
    invocations: async (functionKey) =>
      (await explained(askCloud(cloud, 'invocations', { functionKey }))).map(invocationOf),
    settled: ({ timeoutMs = SETTLING_MS } = {}) => explained(askCloud(cloud, 'settled', { timeoutMs })),
    reset: () => explained(askCloud(cloud, 'reset')),
    stop: () => server.stop(),
  };
}
