import { valueAt } from '@stagekit/core/internal';
import type { AwsOptions } from '@stagekit/core/internal/aws';
import { send } from './request.js';

export async function api(arn: string, options: AwsOptions): Promise<unknown> {
  const path = `/v1/apis/${encodeURIComponent(arn.slice(arn.lastIndexOf('/') + 1))}`;
  return valueAt(await send({ service: 'appsync', path }, options), 'graphqlApi');
}
