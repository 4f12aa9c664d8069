import {
  adaptHost,
  commandOf,
  defineConfig,
  pluginChoiceOf,
  suiteSection,
  umbrellaPlugins,
} from '@stagekit/core/internal';
import type { CliOptions, Commands, HostUtils, Serverless, SuiteConfig } from '@stagekit/core/internal';
import { PLUGINS } from './plugins.js';

const commands: Commands = {
  stagekit: {
    type: 'container',
    commands: { doctor: { usage: 'Checks the service for common faults, without AWS', lifecycleEvents: ['check'] } },
  },
};

export = class Stagekit {
  readonly commands = commands;
  readonly asyncInit: (() => Promise<void>) | undefined;

  constructor(serverless: Serverless, options: CliOptions, hostUtils: HostUtils) {
    const utils = adaptHost(serverless, hostUtils);
    if (commandOf(serverless) === 'stagekit doctor') {
      if (options.help) return;
      this.asyncInit = async () => (await import('./doctor/command.js')).doctorInsideHost(serverless, options);
      return;
    }
    const { disable } = defineConfig<SuiteConfig>(serverless, utils.log, suiteSection)();
    for (const name of umbrellaPlugins({ ...pluginChoiceOf(serverless.service), disable })) {
      const Plugin = PLUGINS[name]();
      // The host gives its log only to the plugins that the service lists.
      serverless.pluginManager.addPlugin(
        class extends Plugin {
          constructor() {
            super(serverless, options, hostUtils);
          }
        },
      );
    }
  }
};
