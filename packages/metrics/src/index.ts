import {
  adaptHost,
  asDataCommand,
  commandOf,
  eventsReplacingHost,
  makeLogsFunctionOptional,
  refuseCounterpart,
} from '@stagekit/core/internal';
import type { CliOptions, Command, Commands, Hooks, HostUtils, Serverless } from '@stagekit/core/internal';

const METRICS: Command = {
  // These replace the host's own events, so its report never runs. Its --function, --startTime and --endTime stay.
  lifecycleEvents: ['report'],
  options: {
    range: { usage: 'How far to look back: 15m, 60m, 24h (the default), 7d or any other span', type: 'string' },
    format: { usage: 'charts (the default), json or html', type: 'string' },
    out: { usage: 'A file to write in place of stdout; .json and .html set the format', type: 'string' },
    logs: { usage: 'With --no-logs, no logs are queried', type: 'boolean' },
    watch: { usage: 'Redraws the terminal until Ctrl-C', type: 'boolean' },
    interval: { usage: 'Milliseconds between two readings of --watch; 60000 by default', type: 'string' },
  },
};

/** Beside the host's --function, --startTime, --filter, --tail and --interval. */
const LOGS_OPTIONS: Command['options'] = {
  errors: { usage: 'Only errors, timeouts and crashes', type: 'boolean' },
  request: { usage: 'Every line of the request with this id', type: 'string' },
  format: { usage: 'text (the default), or json for one object a line', type: 'string' },
  endTime: { usage: 'Logs after this time will not be displayed', type: 'string' },
};

/** What the host's own command can do stays with it, so that its output does not change. */
function isBeyondHost(options: CliOptions): boolean {
  const chosen = options.function ?? options.f;
  if (typeof chosen !== 'string' || chosen.includes(',')) return true;
  return Object.keys(LOGS_OPTIONS ?? {}).some((name) => (options[name] ?? false) !== false);
}

export = class MetricsPlugin {
  readonly commands: Commands;
  readonly hooks: Hooks;

  constructor(serverless: Serverless, options: CliOptions, hostUtils: HostUtils) {
    refuseCounterpart(serverless.service, 'metrics');
    const utils = adaptHost(serverless, hostUtils);
    makeLogsFunctionOptional(serverless);
    const readsLogs = commandOf(serverless) === 'logs' && isBeyondHost(options);
    this.commands = {
      metrics: METRICS,
      logs: { lifecycleEvents: eventsReplacingHost(readsLogs, 'service'), options: LOGS_OPTIONS },
    };
    this.hooks = {
      'metrics:report': () =>
        asDataCommand(utils.log, async () => (await import('./report.js')).report(serverless, options, utils)),
      'logs:service': () =>
        asDataCommand(utils.log, async () => (await import('./logs/command.js')).showLogs(serverless, options, utils)),
    };
  }
};
