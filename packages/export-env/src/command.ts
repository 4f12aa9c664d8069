import { asDataCommand } from '@stagekit/core/internal';
import { jobFor, type Job } from './jobs.js';
import { requestOf, type Request } from './request.js';
import type { Lifecycle, Run } from './run.js';

/** The lifecycle of `sls export-env`. Each event hands its result to the next, so nothing follows a failure. */
export function command(run: Run): Lifecycle {
  let request: Request | undefined;
  let job: Job | undefined;
  let deliver: Awaited<ReturnType<Job>> | undefined;
  // The host prints a thrown error on stdout, which only a file leaves free. Throwing also stops other plugins' hooks.
  const guarded = async (work: () => void | Promise<void>): Promise<void> =>
    request?.output.to === 'file' ? work() : asDataCommand(run.utils.log, async () => work());
  return {
    async collect() {
      await guarded(() => {
        request = requestOf(run.options, run.config(), Object.keys(run.serverless.service.functions));
      });
      job = request && jobFor(request, run);
    },
    resolve: () =>
      guarded(async () => {
        deliver = await job?.();
      }),
    write: () => guarded(() => deliver?.()),
  };
}
