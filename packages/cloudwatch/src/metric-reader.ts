import type { AwsOptions } from '@stagekit/core/internal/aws';
import pLimit from 'p-limit';
import type { MetricQuery, MetricSource } from './aws/metrics.js';
import type { Metric } from './catalog.js';
import { chunked } from '@stagekit/core/internal/util/lists';
import type { TimeRange } from './range.js';
import { DAY, HOUR, MINUTE } from './time.js';

export type Statistic = 'Sum' | 'SampleCount' | 'Average' | 'Minimum' | 'Maximum' | `p${number}`;

const QUERIES_A_CALL = 500;
const CALLS_AT_ONCE = 10;
// How long a level's newest sample can take to show.
const SAMPLE_DELAY = 5 * MINUTE;

interface Waiting extends MetricQuery {
  resolve: (values: number[]) => void;
  reject: (error: unknown) => void;
}

/** Reads metrics over one range. What is asked for in one turn of the event loop shares GetMetricData calls. */
export class MetricReader {
  /** What has been asked of AWS, which bills by the metric. */
  readonly usage = { metrics: 0, calls: 0 };
  readonly #limit = pLimit(CALLS_AT_ONCE);
  #waiting: Waiting[] = [];
  #source: Promise<MetricSource> | undefined;

  constructor(
    private readonly aws: AwsOptions,
    readonly range: TimeRange,
    private readonly signal?: AbortSignal,
  ) {}

  /** One value for each period of the range; 0 where there is no data. */
  series(metric: Metric, statistic: Statistic): Promise<number[]> {
    return this.#read({ metric, statistic, period: this.range.period });
  }

  /** The statistic of the whole range, computed by CloudWatch. Only so can a percentile have a total. */
  async total(metric: Metric, statistic: Statistic): Promise<number> {
    const [value = 0] = await this.#read({ metric, statistic, period: this.range.wholePeriod });
    return value;
  }

  /** The peak of a level over the last minutes; 0 when the range ends before them. */
  async current(metric: Metric): Promise<number> {
    const { start } = this.range;
    const since = Date.now() - SAMPLE_DELAY;
    // A day's peak says little about now, so the periods are as short as CloudWatch still has them.
    const period = Math.min(this.range.period, since - start < 60 * DAY ? 5 * MINUTE : HOUR);
    const values = await this.#read({ metric, statistic: 'Maximum', period });
    return Math.max(0, ...values.slice(Math.max(0, Math.floor((since - start) / period))));
  }

  #read(query: MetricQuery): Promise<number[]> {
    if (this.#waiting.length === 0) setImmediate(() => this.#flush());
    return new Promise((resolve, reject) => this.#waiting.push({ ...query, resolve, reject }));
  }

  #flush(): void {
    for (const batch of chunked(this.#waiting, QUERIES_A_CALL)) void this.#limit(() => this.#send(batch));
    this.#waiting = [];
  }

  async #send(batch: Waiting[]): Promise<void> {
    try {
      this.#source ??= import('./aws/metrics.js').then(({ MetricSource }) => new MetricSource(this.aws));
      const { series, calls } = await (await this.#source).read(batch, this.range, this.signal);
      this.usage.metrics += batch.length;
      this.usage.calls += calls;
      batch.forEach(({ resolve }, index) => resolve(series[index] ?? []));
    } catch (error) {
      for (const { reject } of batch) reject(this.signal?.aborted ? this.signal.reason : error);
    }
  }
}
