import { finished } from 'node:stream/promises';
import type { FunctionCode, Invocation, Report } from '../runner.js';
import { describeError } from './errors.js';
import type { Handler } from './load-handler.js';
import { isStreaming, ResponseStream } from './streaming.js';

export interface CallHooks {
  /** For the parts of a streamed response. */
  send: (report: Report) => void;
  answer: (report: Report) => void;
  /** Calls back once the event loop is empty. A runner that shares its loop has no such moment. */
  whenDrained?: (then: () => void) => void;
}

const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as { then?: unknown } | undefined)?.then === 'function';

function resultReport(result: unknown): Report {
  try {
    const json = JSON.stringify(result) as string | undefined;
    return { type: 'result', json: json ?? 'null' };
  } catch (error) {
    return { type: 'error', error: describeError(error) };
  }
}

/** The invocation lasts until the handler has returned and its stream has ended. */
async function stream(handler: Handler, event: unknown, context: object, send: CallHooks['send']): Promise<void> {
  const response = new ResponseStream(send);
  const ended = finished(response);
  // The handler's own failure, if it has one, is the one to report.
  ended.catch(() => undefined);
  const returned = handler(event, response, context);
  if (!isThenable(returned)) throw new Error('Streaming does not support non-async handlers.');
  await returned;
  await ended;
}

/** Runs one invocation by the rules of Lambda's Node.js runtime, and answers exactly once. */
export function callHandler(handler: Handler, code: FunctionCode, invocation: Invocation, hooks: CallHooks): void {
  let isAnswered = false;
  let isAsync = false;
  let calledBack: { result: unknown } | undefined;
  const answer = (report: Report): void => {
    if (!isAnswered) hooks.answer(report);
    isAnswered = true;
  };
  const succeed = (result?: unknown): void => answer(resultReport(result));
  const fail = (error: unknown): void => answer({ type: 'error', error: describeError(error) });
  const done = (error?: unknown, result?: unknown): void =>
    error === undefined || error === null ? succeed(result) : fail(error);

  const context = {
    callbackWaitsForEmptyEventLoop: true,
    functionName: code.name,
    functionVersion: '$LATEST',
    invokedFunctionArn: invocation.arn,
    memoryLimitInMB: String(code.memorySize),
    awsRequestId: invocation.requestId,
    logGroupName: code.environment.AWS_LAMBDA_LOG_GROUP_NAME,
    logStreamName: code.environment.AWS_LAMBDA_LOG_STREAM_NAME,
    clientContext: invocation.clientContext,
    identity: undefined,
    getRemainingTimeInMillis: () => Math.max(0, invocation.deadline - Date.now()),
    succeed,
    fail,
    done,
  };
  const callback = (error?: unknown, result?: unknown): void => {
    const waits = hooks.whenDrained && context.callbackWaitsForEmptyEventLoop && !isAsync;
    if (waits && (error === undefined || error === null)) calledBack ??= { result };
    else done(error, result);
  };

  process.env._X_AMZN_TRACE_ID = invocation.traceId;
  try {
    if (isStreaming(handler)) {
      const send = (report: Report): void => {
        if (!isAnswered) hooks.send(report);
      };
      stream(handler, JSON.parse(invocation.event), context, send).then(
        () => answer({ type: 'result', json: '' }),
        fail,
      );
      hooks.whenDrained?.(() => fail(new Error('Response stream is not finished. Call its end().')));
      return;
    }
    const returned = handler(JSON.parse(invocation.event), context, callback);
    if (isThenable(returned)) {
      isAsync = true;
      returned.then(succeed, fail);
      if (calledBack) succeed(calledBack.result);
    } else {
      hooks.whenDrained?.(() => succeed(calledBack?.result));
    }
  } catch (error) {
    fail(error);
  }
}
