import { readdirSync } from 'node:fs';
import { isRecord, valueAt } from '@stagekit/core/internal';
import { WrittenService } from '@stagekit/core/internal/host/written';
import type { Session } from './session.js';

const FILE_OF_A_STAGE = /^(?:\.env\.(?!local$|example$)([\w-]+)|secrets\.([\w-]+)\.yml)$/;

const keysOf = (value: unknown): string[] => (isRecord(value) ? Object.keys(value) : []);

/** The stages that the service's configuration and the files beside it speak of, and the framework's default. */
export function knownStages({ serverless }: Session): string[] {
  const written = new WrittenService(serverless);
  const dotenv = valueAt(serverless.service.custom, 'dotenv');
  const schema = valueAt(dotenv, 'schema');
  const stages = [
    'dev',
    written.at(['provider', 'stage']).value,
    ...keysOf(written.at(['params']).value).filter((name) => name !== 'default'),
    ...keysOf(valueAt(dotenv, 'path')),
    ...keysOf(schema).flatMap((name) => valueAt(schema, name, 'stages')),
    ...readdirSync(serverless.serviceDir).flatMap((name) => FILE_OF_A_STAGE.exec(name)?.slice(1)),
  ];
  return [...new Set(stages.filter((stage) => typeof stage === 'string'))];
}
