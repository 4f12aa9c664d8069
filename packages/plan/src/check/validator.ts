import { once } from 'node:events';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { Worker } from 'node:worker_threads';
import type { Diagnostic } from '@aws/cloudformation-validate';
import { messageOf, StagekitError } from '@stagekit/core/internal';
import pLimit from 'p-limit';
import type { Request } from './validator-worker.js';

export interface Validator {
  validate(request: Request): Promise<Diagnostic[]>;
  stop(): Promise<unknown>;
}

/** Start it early: it gets ready while the service is packaged and the stack is read. */
export function startValidator(): Validator {
  // V8 would spend a third of the validator's time on optimising code that runs only once.
  setFlagsFromString('--wasm-tiering-budget=200000000');
  const worker = new Worker(join(__dirname, 'validator-worker.js'));
  const failure = once(worker, 'error').then(([cause]: unknown[]) => {
    throw new StagekitError('VALIDATOR_FAILED', `The template could not be checked: ${messageOf(cause)}`, { cause });
  });
  // It is reported by whichever validation waits for it.
  failure.catch(() => undefined);
  const inTurn = pLimit(1);
  return {
    validate: (request) =>
      inTurn(() => {
        const answer = new Promise<Diagnostic[]>((resolve) => worker.once('message', resolve));
        worker.postMessage(request);
        return Promise.race([answer, failure]);
      }),
    stop: () => worker.terminate(),
  };
}
