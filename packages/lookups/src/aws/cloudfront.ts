import { valueAt } from '@stagekit/core/internal';
import type { AwsOptions } from '@stagekit/core/internal/aws';
import { send } from './request.js';

export async function distribution(id: string, options: AwsOptions): Promise<unknown> {
  const path = `/2020-05-31/distribution/${encodeURIComponent(id)}`;
  return valueAt(await send({ service: 'cloudfront', path }, options), 'Distribution');
}
