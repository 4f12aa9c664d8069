import { apiMetric, type Api } from '@stagekit/cloudwatch/internal';
import { validate } from '@stagekit/core/internal/util/validate';
import { dimensionList, statisticProperty, tagList } from './alarm-properties.js';
import { schema } from './config.js';
import { ALARM, type Draft } from './draft.js';
import { alarmName } from './naming.js';
import type { ServiceFacts } from './service.js';
import type { Config } from './settings.js';
import type { Topics } from './topics.js';

const PLACE = 'custom.alerts.api';
type ApiConfig = Exclude<Config['api'], boolean | undefined>;

interface WatchedApi {
  id: 'RestApi' | 'HttpApi';
  label: string;
  api: Api;
  /** The dimensions' values, which unlike those of `api` may be intrinsics. */
  dimensions: object;
}

const RULES = [
  // The average of a metric that is 1 for a 5xx answer and 0 for any other is the share of 5xx answers.
  { key: 'errorRate', id: 'ErrorRate', metric: '5xx', statistic: 'Average', label: 'share of 5xx answers' },
  { key: 'latency', id: 'Latency', metric: 'Latency', statistic: 'p95', label: 'p95 latency in milliseconds' },
] as const;

function watchedApis(draft: Draft, { restApiName }: ApiConfig, { restApi, httpApi }: ServiceFacts): WatchedApi[] {
  const apis: WatchedApi[] = [];
  const ApiName = restApiName ?? restApi?.name;
  if (restApi && ApiName) {
    const dimensions = { ApiName, Stage: restApi.stage };
    apis.push({ id: 'RestApi', label: 'REST API', api: { type: 'rest', name: '' }, dimensions });
  } else if (restApi) {
    draft.warnings.add(`The REST API gets no alarms, since it is defined elsewhere. Set ${PLACE}.restApiName.`);
  }
  if (httpApi) {
    apis.push({ id: 'HttpApi', label: 'HTTP API', api: { type: 'http', id: '' }, dimensions: { ApiId: httpApi.id } });
  }
  if (!restApi && !httpApi) draft.warnings.add(`${PLACE} is set, but the service has no REST or HTTP API.`);
  return apis;
}

export function addApiAlarms(draft: Draft, topics: Topics, config: Config, facts: ServiceFacts): void {
  if (!config.api) return;
  const { properties } = schema.properties.api;
  const settings = (config.api === true ? validate(schema.properties.api, {}, PLACE).value : config.api) as ApiConfig;
  if (settings.errorRate === 1)
    draft.warnings.add(`${PLACE}.errorRate is a share, so at 1 its alarm can never fire. For 1%, write 0.01.`);
  for (const { id, label, api, dimensions } of watchedApis(draft, settings, facts)) {
    for (const rule of RULES) {
      const threshold = settings[rule.key];
      if (threshold === false) continue;
      const { namespace, name } = apiMetric(api, rule.metric);
      const parts = { alarm: rule.key, functionName: id, functionId: id, metricName: name, metricId: name };
      const origin = `${PLACE}.${rule.key}`;
      draft.add(`Alerts${id}${rule.id}Alarm`, origin, ALARM, {
        AlarmName: alarmName(config, { stackName: facts.stackName, ...parts }),
        AlarmDescription: `The ${rule.label} of the ${label} of ${facts.stackName}`,
        Namespace: namespace,
        MetricName: name,
        Dimensions: dimensionList(dimensions),
        ...statisticProperty(rule.statistic),
        Period: settings.period,
        EvaluationPeriods: settings.evaluationPeriods,
        DatapointsToAlarm: settings.datapointsToAlarm,
        Threshold: threshold === true ? properties[rule.key].default : threshold,
        ComparisonOperator: 'GreaterThanThreshold',
        // An API without traffic sends no points.
        TreatMissingData: 'notBreaching',
        Tags: tagList(settings.tags),
        ...topics.actionsOf(settings, PLACE),
      });
    }
  }
}
