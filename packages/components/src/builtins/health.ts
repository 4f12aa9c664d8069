import type { MetricsDocument } from '@stagekit/charts/internal';
import type { HealthTarget } from '@stagekit/cloudwatch/internal';
import type { AwsOptions } from '@stagekit/core/internal/aws';
import type { Context } from '../types.js';

/** The report of `sls metrics`, without the charts of the side that the target lacks. */
export async function health(target: HealthTarget, { options }: Context, aws: AwsOptions): Promise<MetricsDocument> {
  const { healthReport, timeRange } = await import('@stagekit/cloudwatch/internal');
  const range = timeRange({
    startTime: options.rangeStart as string | undefined,
    endTime: options.rangeEnd as string | undefined,
  });
  const { document } = await healthReport(target, { aws, range, logs: options.logs !== false });
  return {
    ...document,
    metrics: document.metrics.filter(({ title }) => title.startsWith('api ') === Boolean(target.apis)),
  };
}
