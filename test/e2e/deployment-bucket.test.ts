import { S3 } from '@aws-sdk/client-s3';
import { openAccount } from '../../packages/deployment-bucket/src/aws/account';
import { ensureBucket } from '../../packages/deployment-bucket/src/ensure';
import { bucketRequestOf, type BucketRequest } from '../../packages/deployment-bucket/src/wanted';
import { createService, errorAnswer, type AwsAccount } from '../bed';

const BLOCKED = { BlockPublicAcls: true, IgnorePublicAcls: true, BlockPublicPolicy: true, RestrictPublicBuckets: true };

/** Our calls to S3 since the last look. */
const takeCalls = (aws: AwsAccount) =>
  aws.calls.splice(0).filter(({ caller, service }) => caller === 'deployment-bucket' && service === 's3');
const takeActions = (aws: AwsAccount) => takeCalls(aws).map(({ action }) => action);

describe('the example', () => {
  test('is planned, created by deploy --package, left alone by deploy-bucket, and outlives remove', async () => {
    const service = await createService({ example: 'deployment-bucket', aws: true });
    const { aws } = service;
    const [s3, Bucket] = [aws.client(S3, 'eu-west-1'), `shop-deploys-${aws.id}-eu-west-1`];
    const sls = (command: string) => service.sls(`${command} --region eu-west-1`);

    expect((await sls('deploy-bucket --dry-run')).stdout).toBe(`Plan for bucket "${Bucket}":
  - create it in eu-west-1
  - block public access
  - encrypt with AES256
  - enable versioning
  - set the tags service
  - expire old versions after 30 days
`);
    await sls('package --package out');
    expect(takeActions(aws)).toEqual(['HeadBucket']);

    await sls('deploy --package out');
    expect((await s3.getBucketLocation({ Bucket })).LocationConstraint).toBe('eu-west-1');
    expect((await s3.getPublicAccessBlock({ Bucket })).PublicAccessBlockConfiguration).toEqual(BLOCKED);
    expect((await s3.getBucketVersioning({ Bucket })).Status).toBe('Enabled');
    const unguarded = takeCalls(aws).filter(({ headers }) => headers['x-amz-expected-bucket-owner'] !== aws.id);
    expect(unguarded.map(({ action }) => action)).toEqual(['CreateBucket']);

    await sls('deploy-bucket');
    expect(takeActions(aws).filter((action) => !action.startsWith('Get'))).toEqual(['HeadBucket']);
    await sls('remove');
    expect((await s3.listBuckets()).Buckets).toMatchObject([{ Name: Bucket }]);
  });

  test("makes no bucket in prod, stops before an upload to a stranger's (injected), and has none in preview", async () => {
    const service = await createService({ example: 'deployment-bucket', aws: true });
    const planned = await service.sls('deploy-bucket --stage prod --dry-run', { fails: true });
    expect(planned).toMatchObject({ stdout: '', stderr: expect.stringContaining('create is false') });

    service.aws.intercept((call) => call.action === 'HeadBucket' && errorAnswer(call, 'AccessDenied', '', 403));
    expect((await service.sls('deploy --stage prod', { fails: true })).output).toContain('its owner is not account');
    expect(service.aws.calls.filter(({ action }) => /^(Put|Create)/.test(action))).toEqual([]);

    expect((await service.sls('deploy-bucket --stage preview')).stderr).toContain('the framework makes its own');
  });
});

test('the audited example gets its key, its policy and its access log', async () => {
  const service = await createService({ example: 'deployment-bucket-audited', aws: true });
  const { id } = service.aws;
  const s3 = service.aws.client(S3);
  await s3.createBucket({ Bucket: `audit-${id}`, ACL: 'log-delivery-write' as never });
  await service.sls('deploy-bucket');
  const Bucket = `shop-deploys-${id}`;
  expect(JSON.stringify(await s3.getBucketEncryption({ Bucket }))).toContain(`${id}:alias/deploys`);
  expect((await s3.getBucketPolicy({ Bucket })).Policy).toContain('StagekitEnforceTls');
  expect((await s3.getBucketLogging({ Bucket })).LoggingEnabled).toMatchObject({ TargetPrefix: 'deploys/' });
});

describe('in this process', () => {
  async function bed({ exists = false } = {}) {
    const { aws } = await createService({ aws: true });
    const [s3, Bucket] = [aws.client(S3), `bucket-${aws.id}`];
    if (exists) await s3.createBucket({ Bucket });
    const awsOptions = { ...aws.options(), customUserAgent: 'stagekit/deployment-bucket' };
    async function ensure(options: object = {}, deploymentBucketObject: object = {}) {
      const provider = { name: 'aws', deploymentBucket: Bucket, deploymentBucketObject };
      const request = bucketRequestOf(
        { provider, custom: { deploymentBucket: options } },
        { file: 'f', warn: jest.fn() },
      );
      const steps: string[] = [];
      await ensureBucket(request as BucketRequest, await openAccount(awsOptions), {
        done: (step) => steps.push(step),
        warn: jest.fn(),
      });
      return steps;
    }
    return { aws, s3, Bucket, ensure };
  }

  test('every option is written, read back as no difference, and turned off again', async () => {
    const { s3, Bucket, ensure } = await bed();
    await s3.createBucket({ Bucket: `${Bucket}-logs`, ACL: 'log-delivery-write' as 'private' });
    const keep = { Effect: 'Deny', Principal: '*', Action: 's3:DeleteBucket', Resource: `arn:aws:s3:::${Bucket}` };
    const options = {
      versioning: true,
      accelerate: true,
      blockPublicAccess: true,
      tags: [{ Key: 'n', Value: 1 }],
      accessLog: { bucket: `${Bucket}-logs`, prefix: 'p/' },
      expireNoncurrentDays: 7,
      policy: JSON.stringify({ Version: '2012-10-17', Statement: [keep] }),
      enforceTls: true,
    };
    const encryption = { serverSideEncryption: 'aws:kms', kmsKeyID: 'alias/deploys' };
    expect(await ensure(options, encryption)).toHaveLength(9);
    expect((await s3.getBucketTagging({ Bucket })).TagSet).toEqual([{ Key: 'n', Value: '1' }]);
    expect((await s3.getBucketEncryption({ Bucket })).ServerSideEncryptionConfiguration!.Rules).toMatchObject([
      { ApplyServerSideEncryptionByDefault: { SSEAlgorithm: 'aws:kms', KMSMasterKeyID: 'alias/deploys' } },
    ]);
    expect(await ensure(options, encryption)).toEqual([]);

    const off = { ...Object.fromEntries(Object.keys(options).map((key) => [key, false])), tags: [], policy: null };
    expect(await ensure(off)).toHaveLength(7);
    expect(await ensure(off)).toEqual([]);
    expect(JSON.parse((await s3.getBucketPolicy({ Bucket })).Policy!).Statement).toEqual([keep]);
  });

  test.each([
    ['no options', {}, {}],
    ['create: false', { create: false, versioning: true }, { versioning: true, tags: { a: 'b' } }],
  ])('with %s an existing bucket costs one call', async (_, options, ofProvider) => {
    const { aws, ensure } = await bed({ exists: true });
    await ensure(options, ofProvider);
    expect(takeActions(aws)).toEqual(['HeadBucket']);
  });

  test("the framework's own settings are only read on an existing bucket", async () => {
    const { aws, ensure } = await bed({ exists: true });
    await ensure({}, { versioning: true, tags: { a: 'b' } });
    expect(takeActions(aws)).toEqual(['HeadBucket', 'GetBucketVersioning', 'GetBucketTagging']);
  });

  test('reads are under way together', async () => {
    const { aws, ensure } = await bed({ exists: true });
    const held: (() => void)[] = [];
    aws.intercept(({ action, service }) => {
      if (service !== 's3' || !action.startsWith('Get')) return undefined;
      return new Promise((release) => {
        if (held.push(() => release(undefined)) === 3) for (const one of held) one();
      });
    });
    expect(await ensure({ versioning: false, accelerate: false, tags: [] })).toEqual([]);
    expect(held).toHaveLength(3);
  });

  test('a bucket of another account (injected) passes only as custom.deploymentBucket.owner', async () => {
    const { aws, ensure } = await bed({ exists: true });
    const owner = '000011112222';
    aws.intercept(
      (call) =>
        call.service === 's3' &&
        call.headers['x-amz-expected-bucket-owner'] !== owner &&
        errorAnswer(call, 'AccessDenied', '', 403),
    );
    await expect(ensure()).rejects.toMatchObject({ code: 'BUCKET_FORBIDDEN' });
    expect(await ensure({ owner, versioning: true })).toEqual(['enable versioning']);
  });

  test.each([301, 400])('another region (injected %i) is named', async (status) => {
    const { aws, ensure } = await bed();
    aws.intercept(({ service }) => service === 's3' && { status, headers: { 'x-amz-bucket-region': 'eu-west-3' } });
    await expect(ensure()).rejects.toThrow('is in eu-west-3, and the service is in us-east-1');
  });

  test.each([
    ['CreateBucket', 'BucketAlreadyExists', 409, 'Another account owns the bucket name'],
    ['CreateBucket', 'AccessDenied', 403, 'Allow s3:CreateBucket'],
    ['PutBucketVersioning', 'AccessDenied', 403, 'Allow s3:PutBucketVersioning'],
    ['PutBucketPolicy', 'MalformedPolicy', 400, /s3:PutBucketPolicy on bucket .* failed. \(MalformedPolicy/],
  ])('%s with an injected %s fails', async (action, code, status, message) => {
    const { aws, ensure } = await bed();
    aws.intercept((call) => call.action === action && errorAnswer(call, code, 'No.', status));
    await expect(ensure({ versioning: true, enforceTls: true })).rejects.toThrow(message);
  });

  test.each(['BucketAlreadyOwnedByYou', 'OperationAborted'])(
    'losing the race (injected %s) is no failure',
    async (code) => {
      const { aws, s3, Bucket, ensure } = await bed();
      const stop = aws.intercept(async (call) => {
        if (call.action !== 'CreateBucket') return undefined;
        stop();
        await s3.createBucket({ Bucket });
        return errorAnswer(call, code, 'No.', 409);
      });
      await ensure();
      expect((await s3.getPublicAccessBlock({ Bucket })).PublicAccessBlockConfiguration).toEqual(BLOCKED);
    },
  );
});

test('a regional bucket is created with its policy as written, and versioning that a denial cut off is reported', async () => {
  const service = await createService({ aws: true });
  const name = `deployments-${service.aws.id}-us-east-1-an`;
  const Statement = [{ Effect: 'Deny', Principal: '*', Action: 's3:DeleteBucket', Resource: `arn:aws:s3:::${name}` }];
  service.configure({
    plugins: ['serverless-stagekit/deployment-bucket'],
    provider: { deploymentBucket: { name, versioning: true } },
    custom: { deploymentBucket: { policy: { Version: new Date('2012-10-17'), Statement } } },
  });
  const allow = service.aws.intercept((call) =>
    call.action === 'PutBucketVersioning' ? errorAnswer(call, 'AccessDenied', 'Access Denied', 403) : undefined,
  );
  await service.sls('deploy-bucket', { fails: true });
  allow();
  const { stderr } = await service.sls('deploy-bucket');
  const callOf = (wanted: string) => service.aws.calls.find(({ action }) => action === wanted)!;
  expect(callOf('CreateBucket').headers['x-amz-bucket-namespace']).toBe('account-regional');
  expect(JSON.parse(callOf('PutBucketPolicy').body).Version).toBe('2012-10-17');
  expect(stderr).toContain('lacks provider.deploymentBucket.versioning');
});
