// widenBucketSchema reaches into the host's schema, so a host that changes its shape must fail here.
import { createService, HOSTS, type Host } from '../bed';

test.each(Object.keys(HOSTS) as Host[])('%s takes our names and keys for its bucket, and no others', async (host) => {
  const service = await createService({ host });
  const configure = (deploymentBucket: unknown) =>
    service.configure({
      plugins: ['serverless-stagekit/deployment-bucket'],
      configValidationMode: 'error',
      provider: { deploymentBucket },
    });

  for (const unset of ['SERVERLESS_UNSET_KEY_SENTINEL', { name: '', kmsKeyID: 'key', accessLog: { bucket: 'logs' } }]) {
    configure(unset);
    await service.sls('package');
    expect(service.template().Resources.ServerlessDeploymentBucket.Type).toBe('AWS::S3::Bucket');
  }

  configure({ name: 'shop', kmsKeyId: 'key' });
  expect((await service.sls('print', { fails: true })).output).toContain("unrecognized property 'kmsKeyId'");
});
