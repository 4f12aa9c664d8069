import { StagekitError, valueAt, type Service } from '@stagekit/core/internal';
import type { Config } from '../config.js';

export type Language = 'node' | 'python';

const OLDEST_NODE = 16;

export const isTransparent = ({ encryption }: Config, functionKey: string | undefined): boolean =>
  encryption.transparent && !encryption.except.includes(functionKey ?? '');

/** Which wrapper a function takes. Throws for one that can take none. */
export function languageOf({ provider, functions, package: common }: Service, key: string): Language {
  const definition = functions[key];
  const runtime = definition?.runtime ?? provider.runtime ?? 'nodejs';
  const artifact = definition?.package?.artifact ?? common.artifact ?? '';
  let obstacle = `its runtime is ${runtime}`;
  if (valueAt(definition, 'image')) obstacle = 'it is an image';
  // The Lambda Web Adapter runs the Handler as a program.
  else if (definition?.handler?.endsWith('.sh')) obstacle = 'its handler is a shell script';
  else if (/^(s3|https?):\/\//.test(artifact)) obstacle = 'its artifact is in S3';
  else if (Number(/^nodejs(\d+)/.exec(runtime)?.[1]) < OLDEST_NODE) obstacle += `, older than nodejs${OLDEST_NODE}.x`;
  else if (runtime.startsWith('nodejs')) return 'node';
  else if (runtime.startsWith('python')) return 'python';
  throw new StagekitError(
    'TRANSPARENT_UNSUPPORTED',
    `Function "${key}" has secrets, and cannot get them in its environment, because ${obstacle}. ` +
      'List it in custom.encryption.except, and have it decrypt values of custom.encrypted by itself.',
  );
}
