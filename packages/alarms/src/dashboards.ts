import { apiMetric, functionMetric, type Metric } from '@stagekit/cloudwatch/internal';
import { didYouMean, valueAt } from '@stagekit/core/internal';
import type { Draft } from './draft.js';
import type { ServiceFacts } from './service.js';
import { coversStage, listOf, type Config } from './settings.js';

const PLACE = 'custom.alerts.dashboards';
const GRID_WIDTH = 24;
const ROW_HEIGHT = 6;

interface Chart {
  title: string;
  series: { metric: Metric; stat: string; label: string }[];
}

/** For each template, how many columns a graph takes, and how many its totals beside it. */
const LAYOUTS = new Map([
  ['default', { graph: 8, totals: 4 }],
  ['vertical', { graph: 14, totals: 10 }],
]);

function chartsOf({ functions, restApi }: ServiceFacts, restApiName: unknown): Chart[] {
  const ofFunctions = (title: string, metric: string, ...stats: string[]): Chart => ({
    title,
    series: functions.flatMap(({ key, name }) =>
      (typeof name === 'string' ? stats : []).map((stat) => ({
        metric: functionMetric(name as string, metric),
        stat,
        label: stats.length > 1 ? `${key} ${stat}` : key,
      })),
    ),
  });
  const name = restApiName ?? restApi?.name;
  const ofApi = (title: string, ...rows: [Parameters<typeof apiMetric>[1], string, string][]): Chart => ({
    title,
    series:
      typeof name === 'string'
        ? rows.map(([metric, stat, label]) => ({ metric: apiMetric({ type: 'rest', name }, metric), stat, label }))
        : [],
  });
  return [
    ofFunctions('Errors', 'Errors', 'Sum'),
    ofFunctions('Invocations', 'Invocations', 'Sum'),
    ofFunctions('Duration', 'Duration', 'p50', 'p90'),
    ofFunctions('Throttles', 'Throttles', 'Sum'),
    ofApi('API requests', ['Count', 'Sum', 'all'], ['4xx', 'Sum', '4xx'], ['5xx', 'Sum', '5xx']),
    ofApi('API latency', ['Latency', 'p50', 'p50'], ['Latency', 'p90', 'p90']),
    ofFunctions('Iterator age', 'IteratorAge', 'Maximum'),
  ].filter(({ series }) => series.length > 0);
}

function widgetsOf(charts: Chart[], { graph, totals }: { graph: number; totals: number }, region: string): object[] {
  const perRow = GRID_WIDTH / (graph + totals);
  return charts.flatMap(({ title, series }, at) => {
    const metrics = series.map(({ metric: { namespace, name, dimensions }, ...options }) => [
      namespace,
      name,
      ...Object.entries(dimensions).flat(),
      options,
    ]);
    const left = (at % perRow) * (graph + totals);
    const widget = (x: number, width: number, view: object): object => ({
      type: 'metric',
      x,
      y: Math.floor(at / perRow) * ROW_HEIGHT,
      width,
      height: ROW_HEIGHT,
      properties: { title, region, period: 300, metrics, ...view },
    });
    return [
      widget(left, graph, { view: 'timeSeries' }),
      widget(left + graph, totals, { view: 'singleValue', setPeriodToTimeRange: true }),
    ];
  });
}

function templatesOf(written: Config['dashboards'], stage: string): string[] {
  if (!written) return [];
  if (written === true) return ['default'];
  if (typeof written === 'string' || Array.isArray(written)) return listOf(written);
  return coversStage(written.stages, stage) ? listOf(written.templates ?? 'default') : [];
}

export function addDashboards(draft: Draft, config: Config, facts: ServiceFacts): void {
  const { service, stage, region } = facts;
  for (const template of new Set(templatesOf(config.dashboards, stage))) {
    const layout = LAYOUTS.get(template);
    if (!layout) {
      draft.faults.add(
        `${PLACE}: "${template}" is neither default nor vertical.${didYouMean(template, LAYOUTS.keys())}`,
      );
      continue;
    }
    const suffix = template === 'default' ? '' : template;
    const charts = chartsOf(facts, valueAt(config.api, 'restApiName'));
    draft.add(`AlertsDashboard${suffix}`, PLACE, 'AWS::CloudWatch::Dashboard', {
      DashboardName: [service, stage, region, suffix].filter(Boolean).join('-'),
      DashboardBody: JSON.stringify({ widgets: widgetsOf(charts, layout, region) }),
    });
  }
}
