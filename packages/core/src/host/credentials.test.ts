import { awsOptions, callAws } from '../aws';

test("when framework 3's chain (a stub) finds no credentials, the failure says so", async () => {
  const credentialProvider = { resolvePromise: () => Promise.reject(new Error('The last link failed')) };
  const sdk = { config: { httpOptions: {}, credentialProvider } };
  const provider = { sdk, getRegion: () => 'us-east-1', getCredentials: () => ({}) };
  const { credentials } = await awsOptions({ version: '3.40.0', getProvider: () => provider } as never, 'test');
  await expect(callAws('s3:ListBucket', 'a bucket', (credentials as () => Promise<unknown>)())).rejects.toMatchObject({
    code: 'AWS_CREDENTIALS',
  });
});
