import { existsSync } from 'node:fs';
import { adaptHost, asDataCommand, commandOf, declareDryRun, defineConfig } from '@stagekit/core/internal';
import { guardZips, refuseCounterpart, suiteSection, valueAt } from '@stagekit/core/internal';
import type { CliOptions, Commands, Hooks, HostUtils, Serverless, SuiteConfig } from '@stagekit/core/internal';
import { workPath } from '@stagekit/core/internal/util/work-folder';

const ONE_LOSS = 'A resource whose data may be lost on a protected stage; may be repeated';

const allowLoss = (usage: string): Commands[string] => ({ options: { 'allow-loss': { usage, type: 'multiple' } } });

export = class PlanPlugin {
  readonly commands: Commands = {
    plan: {
      usage: 'Checks the service, and shows what a deploy would change',
      lifecycleEvents: ['plan'],
      options: {
        package: { usage: 'A folder that "package" made, in place of a new package', shortcut: 'p', type: 'string' },
        'check-only': { usage: 'Only checks, without AWS', type: 'boolean' },
        format: { usage: 'text (the default), json or markdown', type: 'string' },
        'exit-code': { usage: 'Exits with 2 when there are changes', type: 'boolean' },
      },
    },
    deploy: allowLoss(ONE_LOSS),
    rollback: allowLoss(ONE_LOSS),
    remove: allowLoss('"all" removes a protected stage without asking'),
  };
  readonly hooks: Hooks;

  constructor(serverless: Serverless, options: CliOptions, hostUtils: HostUtils) {
    refuseCounterpart(serverless.service, 'plan');
    const utils = adaptHost(serverless, hostUtils);
    guardZips(serverless, utils.log);
    const settings = defineConfig<SuiteConfig>(serverless, utils.log, suiteSection);
    if (commandOf(serverless) === 'plan') declareDryRun(serverless, { isOffline: Boolean(options['check-only']) });
    let isProtected = false;

    this.hooks = {
      // Deploying a package replaces `custom`, and plugins remove their own stacks ahead of the host's hook.
      initialize: async () => {
        const { serviceDir, service } = serverless;
        const command = commandOf(serverless);
        if (/^(plan|package|deploy)\b/.test(command) && existsSync(workPath(serviceDir, 'plan'))) {
          (await import('@stagekit/core/internal/host/set-aside')).recoverPackageFolder(serviceDir);
        }
        if (valueAt(service.custom, 'stagekit', 'protect') === undefined) return;
        const { isProtectedStage } = await import('@stagekit/core/internal/protected-stages');
        isProtected = isProtectedStage(settings(), serverless.getProvider('aws').getStage());
        if (isProtected && command === 'remove') {
          await (await import('./guard-remove.js')).guardRemove(serverless.getProvider('aws').getStage(), options);
        }
      },
      'before:deploy:deploy': async () => {
        if (isProtected) await (await import('./guard.js')).guardDeploy(serverless, options, utils);
      },
      'before:rollback:rollback': async () => {
        if (isProtected) await (await import('./guard.js')).guardRollback(serverless, options, utils);
      },
      'plan:plan': () =>
        asDataCommand(utils.log, async () => {
          await (await import('./command.js')).runPlan(serverless, options, utils, settings().plan);
        }),
    };
  }
};
