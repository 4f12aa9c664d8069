import { adaptHost, commandOf, environmentPipeline, guardZips, provideLocalCloud } from '@stagekit/core/internal';
import type { CliOptions, Commands, Hooks, HostUtils, Serverless } from '@stagekit/core/internal';
import type { Session } from './session.js';

const options = {
  local: { usage: 'Uses local tables, queues and buckets, and no AWS account', type: 'boolean' },
} as const;

/** The flag joins commands that others define, so it is declared only for the one that it is given to. */
const FLAGGED: Record<string, Commands> = {
  offline: { offline: { options } },
  'offline start': { offline: { commands: { start: { options } } } },
  'invoke local': { invoke: { commands: { local: { options } } } },
  'export-env': { 'export-env': { options } },
};

export = class LocalPlugin {
  readonly commands: Commands | undefined;
  readonly hooks: Hooks | undefined;
  readonly asyncInit: (() => Promise<void>) | undefined;

  constructor(serverless: Serverless, cli: CliOptions, hostUtils: HostUtils) {
    const utils = adaptHost(serverless, hostUtils);
    guardZips(serverless, utils.log);
    if (cli.local || cli.help) this.commands = FLAGGED[commandOf(serverless)];
    if (!this.commands || cli.help) return;

    const pipeline = environmentPipeline(serverless, utils.log);
    let loading: Promise<Session> | undefined;
    const session = (): Promise<Session> =>
      (loading ??= import('./session.js').then(({ Session }) => new Session(serverless, utils, pipeline)));
    provideLocalCloud(serverless, session);
    pipeline.add('resolve', async (variables, request) => (await session()).resolve(variables, request));

    let endVariables: (() => void) | undefined;
    this.asyncInit = async () => {
      (await import('./command.js')).prepareCommand(serverless, cli, utils.log);
      endVariables = (await import('./variables.js')).answerLocally(serverless);
    };
    this.hooks = pipeline.withHooks({
      initialize: () => endVariables?.(),
      'before:invoke:local:invoke': async () => (await session()).becomeHandler(),
      'before:export-env:write': async () => cli.exec && (await session()).becomeHandler(),
      error: async () => (await loading)?.stop(),
    });
  }
};
