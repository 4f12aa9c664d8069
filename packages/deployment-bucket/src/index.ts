import { adaptHost, asDataCommand, refuseCounterpart, widenBucketSchema } from '@stagekit/core/internal';
import type { CliOptions, Commands, Hooks, HostUtils, Serverless } from '@stagekit/core/internal';
import { providerProperties, UNSET_NAMES } from './config.js';

export = class DeploymentBucketPlugin {
  readonly commands: Commands = {
    'deploy-bucket': {
      usage: 'Creates and configures the deployment bucket',
      lifecycleEvents: ['deploymentBucket'],
      options: { 'dry-run': { usage: 'Prints what would change, and changes nothing', type: 'boolean' } },
    },
  };
  readonly hooks: Hooks;

  constructor(serverless: Serverless, options: CliOptions, hostUtils: HostUtils) {
    refuseCounterpart(serverless.service, 'deployment-bucket');
    const utils = adaptHost(serverless, hostUtils);
    widenBucketSchema(serverless, UNSET_NAMES, providerProperties);
    this.hooks = {
      // By now the host has reduced the object form to its name.
      initialize: () => {
        const { provider } = serverless.service;
        if (UNSET_NAMES.includes(provider.deploymentBucket as string)) provider.deploymentBucket = null;
      },
      'before:aws:deploy:deploy:createStack': async () => (await import('./job.js')).beforeDeploy(serverless, utils),
      'deploy-bucket:deploymentBucket': async () => {
        const { deployBucket, printPlan } = await import('./job.js');
        if (options['dry-run'] === true) await asDataCommand(utils.log, () => printPlan(serverless, utils));
        else await deployBucket(serverless, utils);
      },
    };
  }
};
