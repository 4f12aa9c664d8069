// The emulator checks no signature, so ours is held against the SDK's.
import { KMS } from '@aws-sdk/client-kms';
import { SignatureV4 } from '@smithy/signature-v4';
import fc from 'fast-check';
import { canSignAlone } from './signed-services';
import { signedHeaders } from './signature';

const { sha256 } = new KMS({ region: 'us-east-1' }).config;
const word = fc.stringMatching(/^[\w+/=]{1,40}$/);

test("a request gets the SDK's own signature", async () => {
  const credentials = fc.record({
    accessKeyId: word,
    secretAccessKey: word,
    sessionToken: fc.option(word, { nil: undefined }),
  });
  const address = fc.constantFrom('https://kms.eu-west-1.amazonaws.com', 'http://127.0.0.1:4566');
  const time = fc.date({ min: new Date('2020-01-01'), max: new Date('2090-01-01'), noInvalidDate: true });
  await fc.assert(
    fc.asyncProperty(credentials, address, fc.json(), time, async (keys, href, body, date) => {
      const url = new URL(href);
      const headers = { 'content-type': 'application/x-amz-json-1.1', 'x-amz-target': 'TrentService.Decrypt' };
      const signer = { service: 'kms', region: 'eu-west-1', credentials: keys };
      const request = {
        method: 'POST',
        protocol: url.protocol,
        hostname: url.hostname,
        path: '/',
        headers: { ...headers, host: url.host },
        body,
      };
      const expected = await new SignatureV4({ ...signer, sha256, applyChecksum: false }).sign(request, {
        signingDate: date,
      });
      expect(signedHeaders({ url, headers, body }, { ...signer, date })).toEqual(expected.headers);
    }),
  );
});

test.each([
  [{ AWS_REGION: 'cn-north-1' }, true],
  [{ AWS_REGION: 'us-gov-west-1' }, true],
  [{ AWS_REGION: 'us-isob-east-1' }, false],
  [{ AWS_REGION: 'eusc-de-east-1' }, false],
  [{ AWS_REGION: 'us-east-1', AWS_USE_FIPS_ENDPOINT: 'true' }, false],
  [{ AWS_REGION: 'us-east-1', AWS_ACCESS_KEY_ID: undefined }, false],
])('with %j, doing without the SDK is %s', (variables, expected) => {
  expect(canSignAlone({ AWS_ACCESS_KEY_ID: 'testing', ...variables })).toBe(expected);
});
