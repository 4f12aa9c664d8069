import {
  adaptHost,
  checkFinishedTemplates,
  defineConfig,
  environmentPipeline,
  hookFirst,
  isLocal,
  refuseCounterpart,
  TEMPLATE_MERGED,
  warnOnce,
} from '@stagekit/core/internal';
import type { CliOptions, Consumer, Hooks, HostUtils, Serverless } from '@stagekit/core/internal';
import { hostDefinitions, section, type Config } from './config.js';
import type { Converter } from './converter.js';

export = class SubVariablesPlugin {
  readonly hooks: Hooks;

  constructor(serverless: Serverless, options: CliOptions, hostUtils: HostUtils) {
    refuseCounterpart(serverless.service, 'sub-variables');
    const { log } = adaptHost(serverless, hostUtils);
    const pipeline = environmentPipeline(serverless, log);
    const config = defineConfig<Config>(serverless, log, section);
    serverless.configSchemaHandler.defineProvider('aws', { definitions: hostDefinitions });
    let loading: Promise<Converter> | undefined;
    const converter = (): Promise<Converter> =>
      (loading ??= import('./converter.js').then(({ Converter }) => new Converter(serverless, config, warnOnce(log))));

    // A local run cannot use an Fn::Sub that nothing resolves.
    const serves = (consumer: Consumer): boolean => !isLocal(consumer) || pipeline.has('resolve', consumer);
    pipeline.add(
      'substitute',
      async (variables, { consumer, functionKey }) => {
        (await converter()).warnOfRespeltValues(variables, functionKey ?? 'provider');
        // Packaging converts the whole template instead.
        return consumer === 'package' ? variables : (await converter()).environment(variables, functionKey);
      },
      serves,
    );
    pipeline.addTemplateStep(async (template) => (await converter()).conditions(template));
    hookFirst(serverless, TEMPLATE_MERGED, async () => (await converter()).template({ isEarly: true }));
    checkFinishedTemplates(serverless, async (templates) => {
      (await converter()).template({ isEarly: false });
      (await converter()).checkFinished(await templates());
    });

    this.hooks = pipeline.withHooks({
      'before:package:initialize': async () => (await converter()).checkSettings(),
      'before:deploy:function:deploy': async () => {
        const { withholdRawSettings } = await import('./function-settings.js');
        withholdRawSettings(serverless.service, String(options.function), log);
      },
    });
  }
};
