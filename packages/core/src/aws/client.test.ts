import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { STS } from '@aws-sdk/client-sts';
import { backOff, createClient, policyText, poll, retry, standaloneAwsOptions } from '.';
import { proxyOf } from './connection';

const credentials = { accessKeyId: 'testing', secretAccessKey: 'testing' };

describe('against a loopback server that never answers', () => {
  let server: Server;
  let endpoint: string;
  let requests: number;
  beforeEach(async () => {
    requests = 0;
    server = createServer(() => requests++);
    await once(server.listen(0, '127.0.0.1'), 'listening');
    endpoint = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  });
  afterEach(() => {
    delete process.env.AWS_CLIENT_TIMEOUT;
    delete process.env.SLS_AWS_REQUEST_MAX_RETRIES;
    jest.useRealTimers();
    server.close().closeAllConnections();
  });

  test("a call times out and is repeated by the framework's settings", async () => {
    Object.assign(process.env, { AWS_CLIENT_TIMEOUT: '100', SLS_AWS_REQUEST_MAX_RETRIES: '1' });
    const client = createClient(STS, { ...standaloneAwsOptions('test', 'us-east-1'), endpoint, credentials });
    await expect(client.getCallerIdentity()).rejects.toMatchObject({
      name: 'TimeoutError',
      $metadata: { attempts: 2 },
    });
  });

  test('after some seconds the user is told what the wait is for', async () => {
    jest.useFakeTimers({ doNotFake: ['nextTick', 'setImmediate', 'queueMicrotask'] });
    const onSlowCall = jest.fn();
    const stop = new AbortController();
    const client = createClient(STS, { region: 'eu-west-1', endpoint, credentials, onSlowCall });
    const call = client.getCallerIdentity({}, { abortSignal: stop.signal }).catch(() => undefined);
    await once(server, 'request');
    jest.advanceTimersByTime(8000);
    stop.abort();
    await call;
    expect(onSlowCall.mock.calls).toEqual([['Still waiting for GetCallerIdentity of STS in eu-west-1.']]);
    expect(requests).toBe(1);
  });
});

test.each([
  [{ HTTPS_PROXY: 'http://a' }, 'http://a'],
  [{ HTTPS_PROXY: 'http://a', proxy: 'http://b' }, 'http://b'],
  [{ HTTPS_PROXY: 'http://a', NO_PROXY: 'localhost, .amazonaws.com' }, undefined],
  [{ HTTPS_PROXY: 'http://a', NO_PROXY: 'aws.com' }, 'http://a'],
])('the proxy for %j is %s', (variables, expected) => {
  expect(proxyOf(variables, 'us-east-1.amazonaws.com')).toBe(expected);
});

test('pauses double up to the longest, until they add up to the total', () => {
  expect([...backOff({ firstMs: 100, longestMs: 500, totalMs: 1500 })]).toEqual([100, 200, 400, 500, 500]);
});

test('retry throws the last failure once its patience ends, and any other at once', async () => {
  const call = jest.fn().mockRejectedValue(new Error('busy'));
  await expect(retry(call, () => true, { firstMs: 1, totalMs: 3 })).rejects.toThrow('busy');
  expect(call).toHaveBeenCalledTimes(3);
  await expect(retry(call.mockClear(), () => false, { firstMs: 1, totalMs: 3 })).rejects.toThrow('busy');
  expect(call).toHaveBeenCalledTimes(1);
});

test('poll gives the first answer, even one that is false', async () => {
  const ask = jest.fn().mockResolvedValueOnce(undefined).mockResolvedValue(false);
  expect(await poll(ask, { firstMs: 1, totalMs: 100 })).toBe(false);
});

test.each([new Date('2012-10-17'), '2012-10-17T00:00:00.000Z', '2012-10-17'])(
  'the version %j is sent as AWS wants it',
  (Version) => {
    expect(policyText({ Version, Statement: [{ Sid: '2012-10-17T00:00:00.000Z' }] })).toBe(
      '{"Version":"2012-10-17","Statement":[{"Sid":"2012-10-17T00:00:00.000Z"}]}',
    );
  },
);
