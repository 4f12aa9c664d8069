import { StagekitError, valueAt, type Service } from '@stagekit/core/internal';

export type Language = 'node' | 'python';

const OLDEST_NODE = 16;

/**
 * Whether a function gets its secrets through the wrapper; without a key, whether `transparent` is on at all.
 * `custom` may be checked or as it is written, where a variable gives the text "true" and one name stands for a list.
 */
export function isTransparent(custom: unknown, functionKey?: string): boolean {
  const isOn = String(valueAt(custom, 'encryption', 'transparent')) === 'true';
  const excepted = [valueAt(custom, 'encryption', 'except') ?? []].flat().map(String);
  return isOn && (functionKey === undefined || !excepted.includes(functionKey));
}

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
