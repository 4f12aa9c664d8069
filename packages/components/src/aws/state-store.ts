// State and lock in S3, written only on a condition.
import { S3 } from '@aws-sdk/client-s3';
import { nameOf, StagekitError } from '@stagekit/core/internal';
import { createClient, awsFailure, httpStatusOf, type AwsOptions } from '@stagekit/core/internal/aws';
import { decodeText } from '@stagekit/core/internal/util/files';
import { MAX_STATE_BYTES, type Location, type Store } from '../state/store.js';
import { until } from './driver.js';
import { addressing } from './s3.js';

const [NOT_FOUND, CONCURRENT_WRITE, CONDITION_FAILED] = [404, 409, 412];

function objectStore(s3: S3, Bucket: string, Key: string): Store {
  const name = `s3://${Bucket}/${Key}`;
  const failure = (error: unknown, action: string): StagekitError =>
    nameOf(error) === 'NoSuchBucket'
      ? new StagekitError(
          'NO_STATE_BUCKET',
          `The bucket "${Bucket}" of state.bucket does not exist. Create it, with versioning on.`,
        )
      : awsFailure(error, action, name);

  const read: Store['read'] = async () => {
    try {
      const { Body, ETag = '', ContentLength = 0 } = await s3.getObject({ Bucket, Key });
      if (ContentLength > MAX_STATE_BYTES)
        throw new StagekitError('FILE_TOO_LARGE', `${name} is too large to be a state.`);
      return { text: decodeText((await Body?.transformToByteArray()) ?? new Uint8Array(), name), tag: ETag };
    } catch (error) {
      if (nameOf(error) === 'NoSuchKey') return undefined;
      throw failure(error, 's3:GetObject');
    }
  };

  async function attemptWrite(text: string, tag: string | undefined): Promise<{ tag?: string } | undefined> {
    const condition = tag === undefined ? { IfNoneMatch: '*' } : { IfMatch: tag };
    try {
      return {
        tag: (await s3.putObject({ Bucket, Key, Body: text, ContentType: 'application/json', ...condition })).ETag,
      };
    } catch (error) {
      if (httpStatusOf(error) === CONCURRENT_WRITE) return undefined;
      if (httpStatusOf(error) !== CONDITION_FAILED && nameOf(error) !== 'NoSuchKey')
        throw failure(error, 's3:PutObject');
      // The SDK repeats a call whose answer was lost, and the repeat then meets our own write.
      const found = await read();
      return { tag: found?.text === text ? found.tag : undefined };
    }
  }

  return {
    name,
    read,
    write: async (text, tag) => (await until(name, () => attemptWrite(text, tag), 1)).tag,
    async delete(tag) {
      await s3.deleteObject({ Bucket, Key, IfMatch: tag }).catch((error: unknown) => {
        if (![NOT_FOUND, CONCURRENT_WRITE, CONDITION_FAILED].includes(httpStatusOf(error) ?? 0))
          throw failure(error, 's3:DeleteObject');
      });
    },
  };
}

export function s3Location(aws: AwsOptions, bucket: string, stem: string): Location {
  // One bucket serves every region.
  const s3 = createClient(S3, aws, { ...addressing(), followRegionRedirects: true });
  return { state: objectStore(s3, bucket, `${stem}.json`), lock: objectStore(s3, bucket, `${stem}.lock`) };
}
