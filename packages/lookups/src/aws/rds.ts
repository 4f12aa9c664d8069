import type { AwsOptions } from '@stagekit/core/internal/aws';
import { itemsAt, send } from './request.js';

async function describe(kind: 'DBInstance' | 'DBCluster', id: string, options: AwsOptions): Promise<unknown> {
  const Action = `Describe${kind}s`;
  const answer = await send(
    { service: 'rds', form: { Action, Version: '2014-10-31', [`${kind}Identifier`]: id } },
    options,
  );
  return itemsAt(answer, `${Action}Response`, `${Action}Result`, `${kind}s`, kind)[0];
}

export const instance = (id: string, options: AwsOptions): Promise<unknown> => describe('DBInstance', id, options);

export const cluster = (id: string, options: AwsOptions): Promise<unknown> => describe('DBCluster', id, options);
