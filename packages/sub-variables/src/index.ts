import { adaptUtils, defineConfig, environmentPipeline, isLocal, refuseCounterpart } from '@stagekit/core/internal';
import type { CliOptions, Consumer, Hooks, HostUtils, Serverless } from '@stagekit/core/internal';
import { hostDefinitions, section, type Config } from './config.js';

export = class SubVariablesPlugin {
  readonly hooks: Hooks;

  constructor(serverless: Serverless, options: CliOptions, hostUtils: HostUtils) {
    refuseCounterpart(serverless.service, 'sub-variables');
    const { log } = adaptUtils(hostUtils);
    const pipeline = environmentPipeline(serverless, log);
    const config = defineConfig<Config>(serverless, log, section);
    serverless.configSchemaHandler.defineProvider('aws', { definitions: hostDefinitions });

    // Packaging converts the whole template instead. A local run cannot use an Fn::Sub that nothing resolves.
    const serves = (consumer: Consumer): boolean =>
      isLocal(consumer) ? pipeline.has('resolve', consumer) : consumer !== 'package';
    pipeline.add(
      'substitute',
      async (variables, { functionKey }) =>
        (await import('./environment.js')).convertEnvironment(variables, functionKey, serverless, config()),
      serves,
    );
    pipeline.addTemplateStep(async (template) => (await import('./environment.js')).withConditions(template, config()));

    this.hooks = pipeline.withHooks({
      'before:aws:package:finalize:saveServiceState': async () => {
        const { convertTemplate } = await import('./template.js');
        const template = serverless.service.provider.compiledCloudFormationTemplate ?? {};
        Object.assign(template, convertTemplate(template, config()));
      },
      'before:deploy:function:deploy': async () => {
        const { withholdRawSettings } = await import('./function-settings.js');
        withholdRawSettings(serverless.service, String(options.function), log);
      },
    });
  }
};
