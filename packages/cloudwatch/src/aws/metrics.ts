import { CloudWatchClient, GetMetricDataCommand } from '@aws-sdk/client-cloudwatch';
import type { MessageData, MetricDataQuery, MetricDataResult } from '@aws-sdk/client-cloudwatch';
import { StagekitError } from '@stagekit/core/internal';
import { callAws, createClient, type AwsOptions } from '@stagekit/core/internal/aws';
import type { Metric } from '../catalog.js';
import { groupBy } from '@stagekit/core/internal/util/lists';
import type { TimeRange } from '../range.js';

export interface MetricQuery {
  metric: Metric;
  statistic: string;
  period: number;
}

const ACTION = 'cloudwatch:GetMetricData';
const idOf = (index: number): string => `m${index}`;

const toRequest = ({ metric, statistic, period }: MetricQuery, index: number): MetricDataQuery => ({
  Id: idOf(index),
  MetricStat: {
    Metric: {
      Namespace: metric.namespace,
      MetricName: metric.name,
      Dimensions: Object.entries(metric.dimensions).map(([Name, Value]) => ({ Name, Value })),
    },
    Period: period / 1000,
    Stat: statistic,
  },
});

function incomplete(problem: string, messages: MessageData[] = []): StagekitError {
  const said = messages.map(({ Code, Value }) => ` (${[Code, Value].filter(Boolean).join(': ')})`).join('');
  const advice = 'Try again, or with a shorter range; if it was forbidden, allow that action.';
  return new StagekitError('METRICS_INCOMPLETE', `${ACTION} ${problem}${said}. ${advice}`);
}

/** Joins one query's pages by time. Anything short of a whole answer fails, since a gap would read as a zero. */
function zeroFilled({ metric, period }: MetricQuery, pages: MetricDataResult[], { start, end }: TimeRange): number[] {
  const subject = `${metric.name} of ${Object.values(metric.dimensions).join(' ')}`;
  const failed = pages.find(({ StatusCode }) => StatusCode !== 'Complete' && StatusCode !== 'PartialData');
  const status = (failed ?? pages.at(-1))?.StatusCode;
  if (status !== 'Complete') {
    throw incomplete(
      `answered ${status ?? 'nothing'} for ${subject}`,
      pages.flatMap(({ Messages = [] }) => Messages),
    );
  }
  const slots = Array<number | undefined>(Math.ceil((end - start) / period)).fill(undefined);
  for (const { Timestamps = [], Values = [] } of pages) {
    Timestamps.forEach((time, index) => {
      const slot = Math.floor((time.getTime() - start) / period);
      if (!(slot in slots) || slots[slot] !== undefined) throw incomplete(`gave other periods for ${subject}`);
      slots[slot] = Values[index];
    });
  }
  return slots.map((value) => value ?? 0);
}

export class MetricSource {
  readonly #client: CloudWatchClient;

  constructor(private readonly options: AwsOptions) {
    this.#client = createClient(CloudWatchClient, options);
  }

  async read(
    queries: MetricQuery[],
    range: TimeRange,
    abortSignal?: AbortSignal,
  ): Promise<{ series: number[][]; calls: number }> {
    const request = {
      MetricDataQueries: queries.map(toRequest),
      StartTime: new Date(range.start),
      EndTime: new Date(range.end),
    };
    const pages: MetricDataResult[][] = [];
    let NextToken: string | undefined;
    do {
      const call = this.#client.send(new GetMetricDataCommand({ ...request, NextToken }), { abortSignal });
      const page = await callAws(ACTION, `the metrics of ${this.options.region}`, call);
      NextToken = page.NextToken;
      // The API sends a message of the whole call only about data that it left out, which a next page makes up for.
      if (page.Messages?.length && !NextToken) throw incomplete('left data out', page.Messages);
      pages.push(page.MetricDataResults ?? []);
    } while (NextToken);
    const results = groupBy(pages.flat(), ({ Id }) => Id);
    const series = queries.map((query, index) => zeroFilled(query, results.get(idOf(index)) ?? [], range));
    return { series, calls: pages.length };
  }
}
