import {
  adaptHost,
  asDataCommand,
  checkFinishedTemplates,
  defineFunctionProperty,
  hookLast,
  refuseCounterpart,
  valueAt,
  warnOnce,
} from '@stagekit/core/internal';
import type { CliOptions, Commands, Hooks, HostUtils, Serverless } from '@stagekit/core/internal';

export = class AlarmsPlugin {
  readonly commands: Commands = {
    alarms: {
      usage: "Lists the service's alarms, firing ones first",
      lifecycleEvents: ['list'],
      options: {
        format: { usage: 'table (the default) or json', type: 'string' },
        check: { usage: 'Exits with 1 while an alarm is firing', type: 'boolean' },
      },
    },
  };
  readonly hooks: Hooks;

  constructor(serverless: Serverless, options: CliOptions, hostUtils: HostUtils) {
    const { service } = serverless;
    refuseCounterpart(service, 'alarms');
    const utils = adaptHost(serverless, hostUtils);
    const host = { serverless, utils, warn: warnOnce(utils.log) };
    // Serverless 4 has the replaced plugin built in, and compiles the alarms itself.
    if (!defineFunctionProperty(serverless, 'alarms', { type: 'array' })) {
      this.commands = {};
      this.hooks = {
        'before:package:initialize': () => {
          if (valueAt(service.custom, 'alerts'))
            utils.log.notice("custom.alerts is left to the framework's own alarms.");
        },
      };
      return;
    }

    const isConfigured = (): boolean => Boolean(valueAt(service.custom, 'alerts'));
    const isMentioned = (): boolean => isConfigured() || Object.values(service.functions).some(({ alarms }) => alarms);
    let added: string[] = [];
    checkFinishedTemplates(serverless, async () => {
      if (added.length === 0) return;
      const { checkFinishedTemplate } = await import('./finished-template.js');
      checkFinishedTemplate(service.provider.compiledCloudFormationTemplate ?? {}, added, host.warn);
    });
    const addAlarms = async (): Promise<void> => {
      added = (await import('./packaging.js')).addAlarms(host);
    };
    // Plugins such as Lift add their queues late. Other services keep the moment that the replaced plugin has.
    const watchesQueues = (): boolean => Boolean(valueAt(service.custom, 'alerts', 'queues'));
    hookLast(serverless, 'after:package:compileEvents', () => watchesQueues() && addAlarms());
    this.hooks = {
      'package:compileEvents': () => isMentioned() && !watchesQueues() && addAlarms(),
      'after:deploy:deploy': async () => isConfigured() && (await import('./companions.js')).deployCompanions(host),
      'before:remove:remove': async () => isConfigured() && (await import('./companions.js')).removeCompanions(host),
      'alarms:list': () => asDataCommand(utils.log, async () => (await import('./list.js')).listAlarms(host, options)),
    };
  }
};
