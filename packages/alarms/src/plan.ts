// From the settings to what goes into each stack.
import { bulleted, StagekitError, type Template, type TemplateResource } from '@stagekit/core/internal';
import { addApiAlarms } from './api-alarms.js';
import { billingTemplate } from './billing.js';
import { addDashboards } from './dashboards.js';
import { Draft } from './draft.js';
import { externalSettings, externalStack, type ExternalStack } from './external.js';
import { addFunctionAlarms } from './function-alarms.js';
import { refusals } from './limits.js';
import { addMetricAlarms } from './metric-alarms.js';
import { addQueueAlarms } from './queue-alarms.js';
import { describeService } from './service.js';
import { coversStage, type Config, type Host } from './settings.js';
import { silenceWarnings } from './silence.js';
import { Topics } from './topics.js';

export interface Plan {
  /** For the service's own stack. */
  resources: Record<string, TemplateResource>;
  external?: ExternalStack;
  billing?: Template;
}

const WAY_PAST = 'If AWS takes these values by now, set custom.alerts.validate to false.';

export function makePlan(host: Host, config: Config): Plan {
  if (!coversStage(config.stages, host.serverless.getProvider('aws').getStage())) return { resources: {} };
  const facts = describeService(host);
  const draft = new Draft();
  const topics = new Topics(draft, config.topics);
  addFunctionAlarms(draft, topics, config, facts);
  addApiAlarms(draft, topics, config, facts);
  addQueueAlarms(draft, topics, config, facts);
  addMetricAlarms(draft, topics, config);
  addDashboards(draft, config, facts);
  const billing = billingTemplate(draft, config, facts);
  const external = config.externalStack ? externalStack(draft, config, facts) : undefined;

  const refused = refusals(draft, facts);
  const faults = [...draft.faults, ...(config.validate ? refused : [])];
  if (faults.length > 0) {
    const list = bulleted(`Correct ${host.serverless.configurationFilename}:`, faults);
    throw new StagekitError('INVALID_ALARMS', draft.faults.size > 0 ? list : `${list}\n${WAY_PAST}`);
  }
  const externalText = JSON.stringify(externalSettings(config).resources ?? {});
  const silent = silenceWarnings(draft, topics, (text) => facts.mentions(text) || externalText.includes(text));
  for (const warning of [...refused, ...draft.warnings, ...silent]) host.warn(warning);
  return { resources: external ? {} : draft.toResources(), external, billing };
}
