import { adaptUtils, environmentPipeline, refuseCounterpart } from '@stagekit/core/internal';
import type { CliOptions, Commands, Hooks, HostUtils, Serverless } from '@stagekit/core/internal';
import { flags } from './config.js';
import type { Session } from './session.js';

const usage = 'Runs API Gateway and Lambda locally';

const commandsWith = (options: Commands[string]['options']): Commands => ({
  offline: {
    usage,
    lifecycleEvents: ['start'],
    options: { ...options },
    commands: {
      start: {
        usage: `${usage}, with the init, ready and end events that other plugins use`,
        lifecycleEvents: ['init', 'ready', 'end'],
        options: { ...options },
      },
      functionsUpdated: { type: 'entrypoint', lifecycleEvents: ['cleanup'] },
    },
  },
});

export = class OfflinePlugin {
  readonly commands: Commands;
  readonly hooks: Hooks;

  constructor(serverless: Serverless, options: CliOptions, hostUtils: HostUtils) {
    refuseCounterpart(serverless.service, 'offline');
    // The host deep-copies every declared flag, which other commands need not wait for.
    this.commands = commandsWith(serverless.processedInput.commands[0] === 'offline' ? flags : {});
    const { log } = adaptUtils(hostUtils);
    const pipeline = environmentPipeline(serverless, log);
    pipeline.claimOffline();

    let session: Session | undefined;
    const start = async (): Promise<void> => {
      const { startSession } = await import('./session.js');
      session = await startSession(serverless, options, log, () => pipeline.prepareLocalRun('offline'));
    };
    this.hooks = pipeline.withHooks({
      'offline:start': async () => {
        await start();
        await session?.interrupted;
        session?.stop();
      },
      'offline:start:init': start,
      'offline:start:ready': () => session?.interrupted,
      'offline:start:end': () => session?.stop(),
      'offline:functionsUpdated:cleanup': () => session?.discardCode(),
      error: () => session?.abandon(),
      finalize: () => session?.exitSoon(),
    });
  }
};
