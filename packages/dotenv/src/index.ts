import {
  acceptFlag,
  adaptHost,
  asDataCommand,
  commandOf,
  defineSource,
  environmentPipeline,
  guardZips,
  refuseCounterpart,
} from '@stagekit/core/internal';
import type { CliOptions, Commands, Hooks, HostUtils, Serverless, VariableSource } from '@stagekit/core/internal';
import { dotenvCommand, env, frameworkCommands } from './commands.js';
import { Session } from './session.js';

export = class DotenvPlugin {
  readonly commands: Commands;
  readonly hooks: Hooks;
  readonly configurationVariablesSources: Record<string, VariableSource>;
  readonly asyncInit: () => void;

  constructor(serverless: Serverless, options: CliOptions, hostUtils: HostUtils) {
    refuseCounterpart(serverless.service, 'dotenv');
    const utils = adaptHost(serverless, hostUtils);
    const session = new Session(serverless, options, utils.log);
    const pipeline = environmentPipeline(serverless, utils.log);

    // `sls dotenv` loads by itself, so that it can report on files that would stop any other command.
    if (commandOf(serverless) !== 'dotenv') {
      session.loader.loadIfSettled();
      pipeline.addLoader(() => session.inject());
      pipeline.addCheck((consumer) => session.check(consumer));
    }

    // The host copies every command that a plugin touches, so the flag is declared only when it is used.
    const needsEnvFlag = options.env !== undefined || Boolean(options.help);
    this.commands = { ...(needsEnvFlag && frameworkCommands()), dotenv: dotenvCommand };
    this.asyncInit = () => {
      if (needsEnvFlag) acceptFlag(serverless, { env });
    };

    const { resolve } = session.source;
    this.configurationVariablesSources = defineSource({
      name: 'dotenv',
      takes: ['a file'],
      warn: session.warn,
      resolve,
    });
    guardZips(serverless, utils.log, async (files) =>
      (await import('./packaging.js')).choosePackedFiles(files, session, utils.log),
    );
    this.hooks = pipeline.withHooks({
      'before:package:initialize': () => session.warnOfLocalValues(),
      'before:deploy:function:initialize': () => session.warnOfLocalValues(),
      'dotenv:show': () =>
        asDataCommand(utils.log, async () => (await import('./show.js')).show(session, options, utils)),
    });
  }
};
