import { adaptHost, defineConfig, refuseCounterpart, suiteSection } from '@stagekit/core/internal';
import type { CliOptions, Commands, Hooks, HostUtils, Serverless, SuiteConfig } from '@stagekit/core/internal';
import type { Job } from './prepare.js';

export = class CopyDataPlugin {
  readonly commands: Commands = {
    'copy-data': {
      usage: 'Copies DynamoDB tables from one stage to another',
      lifecycleEvents: ['downloadData', 'uploadData'],
      options: {
        'target-stage': { usage: 'The stage to write to', shortcut: 't', type: 'string' },
        resource: { usage: "A table's logical id; may be repeated", type: 'multiple' },
        all: { usage: 'Copies every table of the stack', type: 'boolean' },
        'source-table': { usage: "A table to read, in place of the stack's", type: 'string' },
        'target-table': { usage: "A table to write, in place of the stack's", type: 'string' },
        'target-stack': { usage: "The target stage's stack, where its name cannot be worked out", type: 'string' },
        'target-region': { usage: "The target's region", type: 'string' },
        'target-profile': { usage: "The AWS profile for the target's account", type: 'string' },
        'target-endpoint': { usage: 'The URL of a local DynamoDB to write to', type: 'string' },
        segments: { usage: 'Parts of a table that are read side by side (default 4)', type: 'string' },
        rate: { usage: 'The most items to read in a second', type: 'string' },
        limit: { usage: 'The most items to write to each table', type: 'string' },
        shard: { usage: "This machine's part, as in 2/8", type: 'string' },
        omit: { usage: 'Attributes to leave out, as in email,phone', type: 'multiple' },
        transform: { usage: 'A module whose function changes or drops each item', type: 'string' },
        yes: { usage: 'Writes to a target that holds data, without asking', shortcut: 'y', type: 'boolean' },
        'dry-run': { usage: 'Prints the plan and writes nothing', type: 'boolean' },
        resume: { usage: 'Goes on with a copy that stopped', type: 'boolean' },
      },
    },
  };
  readonly hooks: Hooks;

  constructor(serverless: Serverless, options: CliOptions, hostUtils: HostUtils) {
    refuseCounterpart(serverless.service, 'copy-data');
    const utils = adaptHost(serverless, hostUtils);
    const settings = defineConfig<SuiteConfig>(serverless, utils.log, suiteSection);
    // Read now, since hooks of the host and of other plugins fill in the default.
    const isStageNamed = Boolean(options.stage ?? options.s);
    // Items stream from table to table, so the first event finds and checks the tables, and the second moves the data.
    let job: Job | undefined;
    this.hooks = {
      'copy-data:downloadData': async () => {
        job = await (await import('./prepare.js')).prepare(serverless, options, utils, { isStageNamed, settings });
      },
      'copy-data:uploadData': async () => job && (await import('./run.js')).run(job, utils),
    };
  }
};
