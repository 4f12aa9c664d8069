import {
  adaptHost,
  defineConfig,
  environmentPipeline,
  hasLocalCloud,
  guardZips,
  refuseCounterpart,
} from '@stagekit/core/internal';
import type { CliOptions, Commands, Consumer, Hooks, HostUtils, Serverless, Step } from '@stagekit/core/internal';
import { section, type Config } from './config.js';
import type { Resolver } from './resolver.js';
import type { Lifecycle, Run } from './run.js';

const EVENTS: (keyof Lifecycle)[] = ['collect', 'resolve', 'apply', 'write'];

export = class ExportEnvPlugin {
  readonly commands: Commands = {
    'export-env': {
      usage: 'Exports the environment that the deployed functions have',
      lifecycleEvents: EVENTS,
      options: {
        function: { usage: "Adds this function's variables to the provider's", shortcut: 'f', type: 'string' },
        all: { usage: "Adds every function's variables", type: 'boolean' },
        'include-outputs': { usage: "Adds the stack's outputs", type: 'boolean' },
        filename: { usage: 'The file to write, or - to print', shortcut: 'p', type: 'string' },
        overwrite: { usage: 'Replaces an existing file', type: 'boolean' },
        format: { usage: 'dotenv (default), json, shell or github', type: 'string' },
        exec: { usage: 'Runs this command with the environment, and writes no file', type: 'string' },
        diff: { usage: 'Names the variables that differ from the deployed ones', type: 'boolean' },
      },
    },
  };
  readonly hooks: Hooks;

  constructor(serverless: Serverless, options: CliOptions, hostUtils: HostUtils) {
    refuseCounterpart(serverless.service, 'export-env');
    const utils = adaptHost(serverless, hostUtils);
    const pipeline = environmentPipeline(serverless, utils.log);
    const config = defineConfig<Config>(serverless, utils.log, section);
    guardZips(serverless, utils.log);
    let loading: Promise<Resolver> | undefined;
    const resolver = (): Promise<Resolver> =>
      (loading ??= import('./resolver.js').then(({ Resolver }) => new Resolver(run)));
    const run: Run = { serverless, options, utils, pipeline, config, resolver };

    const serves = (consumer: Consumer): boolean => {
      // With --local, the local plugin resolves.
      if (hasLocalCloud(serverless)) return false;
      return consumer === 'invoke local' || consumer === 'offline' ? config().enableOffline : consumer !== 'package';
    };
    // Most environments are plain text, and loading the evaluator would take longer than all the rest.
    const isPlain = (value: unknown): boolean => typeof value === 'string' && !value.includes('{{resolve:');
    const resolve: Step = async (variables, request) =>
      Object.values(variables).every(isPlain) ? variables : (await resolver()).resolve(variables, request);
    pipeline.add('resolve', resolve, serves);

    // A local run goes through the command's lifecycle too, for the plugins that hook it.
    let lifecycle: Lifecycle | undefined;
    pipeline.aroundLocalRun(async (_consumer, prepare) => {
      lifecycle = (await import('./local-run.js')).localRun(prepare);
      await serverless.pluginManager.spawn('export-env');
    });
    const step = (event: keyof Lifecycle) => async (): Promise<void> => {
      lifecycle ??= (await import('./command.js')).command(run);
      await lifecycle[event]?.();
    };
    this.hooks = pipeline.withHooks(Object.fromEntries(EVENTS.map((event) => [`export-env:${event}`, step(event)])));
  }
};
