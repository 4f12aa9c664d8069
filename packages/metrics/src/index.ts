import { adaptHost, asDataCommand, refuseCounterpart } from '@stagekit/core/internal';
import type { CliOptions, Commands, Hooks, HostUtils, Serverless } from '@stagekit/core/internal';

export = class MetricsPlugin {
  readonly commands: Commands = {
    metrics: {
      // These replace the host's own events, so its report never runs. Its --function, --startTime and --endTime stay.
      lifecycleEvents: ['report'],
      options: {
        range: { usage: 'How far to look back: 15m, 60m, 24h (the default), 7d or any other span', type: 'string' },
        format: { usage: 'charts (the default), json or html', type: 'string' },
        out: { usage: 'A file to write in place of stdout; .json and .html set the format', type: 'string' },
        logs: { usage: 'With --no-logs, no logs are queried', type: 'boolean' },
      },
    },
  };
  readonly hooks: Hooks;

  constructor(serverless: Serverless, options: CliOptions, hostUtils: HostUtils) {
    refuseCounterpart(serverless.service, 'metrics');
    const utils = adaptHost(serverless, hostUtils);
    this.hooks = {
      'metrics:report': () =>
        asDataCommand(utils.log, async () => (await import('./report.js')).report(serverless, options, utils)),
    };
  }
};
