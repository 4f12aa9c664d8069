import { adaptHost, environmentPipeline, guardZips, refuseCounterpart } from '@stagekit/core/internal';
import type { CliOptions, Commands, Hooks, HostUtils, Serverless } from '@stagekit/core/internal';
import type { Session } from './session.js';

const usage = 'Runs API Gateway and Lambda locally';

// eslint-disable-next-line @typescript-eslint/no-require-imports -- a constructor cannot wait, and few commands need it
const flags = (): Commands[string]['options'] => (require('./config.js') as typeof import('./config.js')).flags;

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
    const isOffline = serverless.processedInput.commands[0] === 'offline';
    // The host deep-copies every declared flag, which other commands need not wait for.
    this.commands = commandsWith(isOffline ? flags() : {});
    const { log } = adaptHost(serverless, hostUtils);
    // Compiled TypeScript lies in .stagekit while the server runs.
    guardZips(serverless, log);
    const pipeline = environmentPipeline(serverless, log);
    pipeline.claimOffline();

    let session: Session | undefined;
    const open = async (): Promise<Session> => {
      // Another plugin's command may start a server more than once.
      if (!session || session.isOver) session = new (await import('./session.js')).Session(serverless, options, log);
      return session;
    };
    this.hooks = pipeline.withHooks({
      initialize: async () => isOffline && (await open()).prepare(),
      'offline:start': async () => {
        await (await open()).start();
        await session?.interrupted;
        await session?.stop();
      },
      'offline:start:init': async () => (await open()).start(),
      'offline:start:ready': () => session?.interrupted,
      'offline:start:end': () => session?.stop(),
      'offline:functionsUpdated:cleanup': () => session?.discardCode(),
      error: () => session?.abandon(),
      finalize: () => session?.exitSoon(),
    });
  }
};
