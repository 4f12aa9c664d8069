import { makePlan } from './plan.js';
import { coversStage, readConfig, type Host } from './settings.js';

/** Gives the logical ids of what it added. */
export function addAlarms(host: Host): string[] {
  const { serverless, utils, warn } = host;
  const config = readConfig(host);
  if (!config) {
    warn(`The functions' "alarms" are ignored, since there is no custom.alerts. Add it, if only as "alerts: {}".`);
    return [];
  }
  const stage = serverless.getProvider('aws').getStage();
  if (!coversStage(config.stages, stage)) utils.log.notice(`No alarms: custom.alerts.stages leaves out "${stage}".`);
  const template = serverless.service.provider.compiledCloudFormationTemplate ?? {};
  const { resources } = makePlan(host, config);
  Object.assign((template.Resources ??= {}), resources);
  return Object.keys(resources);
}
