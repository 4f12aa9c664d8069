// Both ways out are stand-ins, so nothing is called.
import { redirecting } from './redirect';

const signedWith = (key: string) => ({ Authorization: `AWS4-HMAC-SHA256 Credential=${key}/20260101` });

function send(options: object) {
  const secure = jest.fn();
  const plain = jest.fn();
  const variables = { AWS_ENDPOINT_URL: 'http://127.0.0.1:4566', AWS_ACCESS_KEY_ID: 'made-up' };
  const environment = jest.replaceProperty(process, 'env', variables);
  redirecting(secure, plain)(options);
  environment.restore();
  return { secure: secure.mock.calls[0]?.[0], plain: plain.mock.calls[0]?.[0] };
}

test("a bundled SDK's request goes to the local endpoint, without its agent and host", () => {
  const host = 'dynamodb.eu-west-1.amazonaws.com';
  const headers = signedWith('made-up');
  expect(send({ host, port: 443, method: 'POST', path: '/', agent: {}, headers: { ...headers, Host: host } })).toEqual({
    plain: { hostname: '127.0.0.1', port: '4566', method: 'POST', path: '/', headers },
  });
});

test.each(['my.files.s3.eu-west-1.amazonaws.com', 'my.files.s3.amazonaws.com'])(
  'the bucket of %s moves into the path',
  (host) => {
    expect(send({ host, path: '/key', headers: signedWith('made-up') }).plain.path).toBe('/my.files/key');
  },
);

test.each([
  ['for another host', { host: 'example.com', headers: signedWith('made-up') }],
  ['without a signature', { host: 'files.s3.amazonaws.com', headers: {} }],
])('a request %s is left alone', (_name, options) => {
  expect(send(options)).toEqual({ secure: options });
});
