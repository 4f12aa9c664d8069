// Where AWS does what its guides do not say. The expected values follow answers that were recorded on real AWS, unless
// a test's name says "by the guide".
import { gunzipSync, gzipSync } from 'node:zlib';
import { InvokeCommand } from '@aws-sdk/client-lambda';
import { createService, type Service } from '../bed';
import { APP, call, lambdaClient, on, plugins, startOffline, until, type Offline } from './offline-client';

const MORE = `const fs = require('fs');
exports.log = async () => { console.log('a line'); console.warn('a doubt'); };
exports.exit = async () => process.exit(0);
exports.huge = async () => 'x'.repeat(7e6);
exports.arn = async (event, context) => context.invokedFunctionArn;
exports.deny = async () => { throw new Error('Unauthorized'); };
exports.hold = async ({ me }) => {
  fs.writeFileSync(__dirname + '/' + me, '');
  while (!fs.existsSync(__dirname + '/released')) await new Promise((resolve) => setTimeout(resolve, 10));
};`;

const part = (value: object) => Buffer.from(JSON.stringify(value)).toString('base64url');
const claims = { exp: 4000000000, verified: true, groups: ['staff', 'buyers'] };
const bearer = { Authorization: `Bearer ${part({})}.${part(claims)}.x` };
const signed = { Authorization: 'AWS4-HMAC-SHA256 Credential=AKIDADA/20250101/us-east-1/execute-api/aws4_request' };
const gatewayResponse = (ResponseType: string, more: object) => ({
  Type: 'AWS::ApiGateway::GatewayResponse',
  Properties: { RestApiId: { Ref: 'ApiGatewayRestApi' }, ResponseType, ...more },
});

let service: Service;
let server: Offline;
const rest = (path: string, sending?: Parameters<typeof call>[1]) => call(`${server.url}/local${path}`, sending);
const invoke = (key: string, sending: Parameters<typeof call>[1] = {}) =>
  call(`${server.lambdaUrl}/2015-03-31/functions/shop-dev-${key}/invocations`, { body: '{}', ...sending });
const urlOf = (key: string) => server.origin(new RegExp(`^ *URL .* ${key}$`));

beforeAll(async () => {
  const pool = 'arn:aws:cognito-idp:us-east-1:123456789012:userpool/us-east-1_a';
  const schemas = { 'application/json': { type: 'object', required: ['size'] } };
  const functions = {
    rest: on(
      'http',
      'app.echo',
      'ANY /{proxy+}',
      { method: 'GET', path: '/named', operationId: 'listOrders' },
      { method: 'GET', path: '/pool', authorizer: { arn: pool } },
      { method: 'GET', path: '/iam', authorizer: 'aws_iam' },
      { method: 'GET', path: '/denied', authorizer: 'deny' },
      { method: 'POST', path: '/checked', request: { schemas } },
    ),
    http: on(
      'httpApi',
      'app.echo',
      'ANY /{proxy+}',
      { method: 'GET', path: '/jwt', authorizer: { name: 'jwt' } },
      { method: 'GET', path: '/iam', authorizer: { type: 'aws_iam' } },
    ),
    chat: on('websocket', 'app.same', '$default'),
    mirror: { ...on('http', 'app.mirror', 'POST /mirror'), url: true },
    shared: { handler: 'app.echo', url: { authorizer: 'aws_iam', cors: { allowedOrigins: ['https://a.test'] } } },
    fail: { handler: 'app.fail', url: true },
    ...Object.fromEntries(['log', 'exit', 'huge', 'arn', 'deny'].map((key) => [key, { handler: `more.${key}` }])),
    hold: { handler: 'more.hold', reservedConcurrency: 1, timeout: 120 },
    closed: { ...on('http', 'app.echo', 'GET /closed'), reservedConcurrency: 0 },
    env: { handler: 'handler.main', environment: { JOINED: { 'Fn::Join': ['-', ['a', { Ref: 'AWS::Region' }]] } } },
    locked: { handler: 'none.main', environment: { STAGEKIT_UNAVAILABLE: 'No key opens TOKEN.' } },
    drain: on('sqs', 'app.same', 'arn:aws:sqs:us-east-1:123456789012:jobs'),
  };
  const jwt = { identitySource: '$request.header.Authorization', issuerUrl: 'https://issuer.test', audience: 'shop' };
  const provider = {
    profile: 'sandbox',
    apiGateway: { binaryMediaTypes: ['image/png', 'font/*'], minimumCompressionSize: 100 },
    httpApi: { authorizers: { jwt } },
  };
  const Resources = {
    Refusals: gatewayResponse('DEFAULT_4XX', {
      ResponseParameters: { 'gatewayresponse.header.Access-Control-Allow-Origin': 'method.request.header.Origin' },
    }),
    BadBody: gatewayResponse('BAD_REQUEST_BODY', {
      StatusCode: '422',
      ResponseTemplates: {
        'application/json': '{"said": $context.error.messageString, "why": "$context.error.validationErrorString"}',
      },
    }),
  };
  const custom = { 'serverless-offline': { stage: 'local', allowedOrigins: ['https://admin.test'] } };
  service = await createService({
    config: { plugins, provider, custom, functions, resources: { Resources } },
    files: { 'app.js': APP, 'more.js': MORE },
  });
  server = await startOffline(service);
});

describe('a REST API', () => {
  test.each([
    ['//local/cart', '/cart', '/local/cart'],
    ['/local//cart', '/cart', '/local//cart'],
    ['/local/cart//a/', '/cart//a/', '/local/cart//a/'],
  ])('reads %s as %s, under the stage that the setting names', async (sent, path, contextPath) => {
    expect((await call(server.url + sent)).json).toMatchObject({ path, requestContext: { path: contextPath } });
  });

  test("gives a function CloudFront's headers and a trace, and none that describe the connection", async () => {
    const { headers } = (await rest('/a', { body: 'text' })).json;
    expect(headers).toMatchObject({
      'CloudFront-Is-Desktop-Viewer': 'true',
      'X-Amzn-Trace-Id': expect.stringMatching(/^Root=1-[\da-f]{8}-[\da-f]{24}$/),
    });
    expect([headers.Connection, headers['Content-Length']]).toEqual([undefined, undefined]);
  });

  test("answers with the request's ids, and continues the caller's trace", async () => {
    const root = 'Root=1-3152b799-8954dae64eda91bc9a23a7e8';
    const { headers, json } = await rest('/a', { headers: { 'X-Amzn-Trace-Id': root } });
    expect(headers).toMatchObject({
      'x-amzn-requestid': json.requestContext.requestId,
      'x-amz-apigw-id': json.requestContext.extendedRequestId,
      'x-amzn-trace-id': expect.stringMatching(`^${root};Parent=[\\da-f]{16};Sampled=0$`),
    });
  });

  const picture = { statusCode: 200, headers: { 'Content-Type': 'image/png' }, isBase64Encoded: true, body: 'cGlj' };

  test.each([
    ['image/png,*/*', 'pic'],
    ['font/woff', 'pic'],
    ['font', 'cGlj'],
    ['*/*', 'cGlj'],
    ['image/webp,image/png', 'cGlj'],
  ])('with Accept %s, sends base64 as %s', async (Accept, text) => {
    expect((await rest('/mirror', { json: picture, headers: { Accept } })).text).toBe(text);
  });

  test('says why it leaves base64 as text', async () => {
    await rest('/mirror', { json: picture });
    await server.run.untilOutput(/POST \/mirror sends its body as base64 text.*Accept/);
  });

  test('answers 500 for a body that claims to be base64 and is not', async () => {
    const headers = { Accept: 'image/png' };
    expect((await rest('/mirror', { json: { ...picture, body: 'é)(' }, headers })).status).toBe(500);
  });

  test('by the guide, renames the response headers that are its own', async () => {
    const { headers } = await rest('/mirror', { json: { statusCode: 401, headers: { 'WWW-Authenticate': 'Basic' } } });
    expect([headers['www-authenticate'], headers['x-amzn-remapped-www-authenticate']]).toEqual([undefined, 'Basic']);
  });

  test('by the guide, unpacks a gzipped request, up to its limit', async () => {
    const send = (body: Buffer) => rest('/a', { body, headers: { 'Content-Encoding': 'gzip' } });
    expect((await send(gzipSync('packed'))).json.body).toBe('packed');
    expect((await send(Buffer.from('not packed'))).status).toBe(400);
    expect((await send(gzipSync(Buffer.alloc(11e6)))).status).toBe(413);
  });

  test('by the guide, compresses a response from minimumCompressionSize on', async () => {
    const send = (size: number) =>
      rest('/mirror', { json: { statusCode: 200, body: 'x'.repeat(size) }, headers: { 'Accept-Encoding': 'gzip' } });
    expect((await send(99)).text).toBe('x'.repeat(99));
    expect(gunzipSync((await send(100)).bytes).toString()).toBe('x'.repeat(100));
  });

  test('by the guide, names the operation', async () => {
    expect((await rest('/named')).json.requestContext.operationName).toBe('listOrders');
  });

  test('by the guide, shapes a refusal with the GatewayResponse of its class', async () => {
    expect(await rest('/denied', { headers: { Authorization: 'old', Origin: 'https://a.test' } })).toMatchObject({
      status: 401,
      headers: { 'access-control-allow-origin': 'https://a.test', 'x-amzn-errortype': 'UnauthorizedException' },
    });
  });

  test('by the guide, prefers the GatewayResponse of the very type, with its status and template', async () => {
    expect(await rest('/checked', { json: {} })).toMatchObject({
      status: 422,
      json: { said: 'Invalid request body', why: expect.stringContaining('size') },
    });
  });
});

describe("by AWS's sample events", () => {
  test('the claims of a token are text, in the form of each API', async () => {
    expect((await rest('/pool', { headers: bearer })).json.requestContext.authorizer.claims).toEqual({
      exp: 'Tue Oct 02 07:06:40 UTC 2096',
      verified: 'true',
      groups: 'staff,buyers',
    });
    const { authorizer } = (await call(`${server.url}/jwt`, { headers: bearer })).json.requestContext;
    expect(authorizer.jwt.claims).toEqual({ exp: '4000000000', verified: 'true', groups: '[staff buyers]' });
  });

  test('a signed request names its caller', async () => {
    const contextOf = async (url: string) => (await call(url, { headers: signed })).json.requestContext;
    const caller = { accessKey: 'AKIDADA', accountId: '123456789012' };
    expect((await contextOf(`${server.url}/local/iam`)).identity).toMatchObject(caller);
    expect((await contextOf(`${server.url}/iam`)).authorizer.iam).toMatchObject(caller);
    expect((await contextOf(urlOf('shared'))).authorizer.iam).toMatchObject(caller);
  });
});

test("an HTTP API's /{proxy+} answers the root too", async () => {
  expect((await call(`${server.url}/`)).json).toMatchObject({ rawPath: '/', routeKey: 'ANY /{proxy+}' });
});

describe('Invoke', () => {
  test('gives the log with LogType Tail', async () => {
    const { LogResult, $metadata } = await lambdaClient(server).send(
      new InvokeCommand({ FunctionName: 'shop-dev-log', LogType: 'Tail' }),
    );
    const log = Buffer.from(LogResult!, 'base64').toString().replaceAll($metadata.requestId!, 'ID');
    expect(log.split('\n')).toEqual([
      'START RequestId: ID Version: $LATEST',
      expect.stringMatching(/^\S+Z\tID\tINFO\ta line$/),
      expect.stringMatching(/^\S+Z\tID\tWARN\ta doubt$/),
      'END RequestId: ID',
      expect.stringMatching(/^REPORT RequestId: ID\tDuration: .*\tMemory Size: 1024 MB\t.*\tInit Duration: /),
      '',
    ]);
  });

  test.each([
    ['exit', 'Runtime.ExitError', /^RequestId: \S+ Error: Runtime exited without providing a reason$/],
    ['huge', 'Function.ResponseSizeTooLarge', /^Response payload size exceeded .* \(6291556 bytes\)\.$/],
  ])('words the failure of %s as Lambda does', async (key, errorType, message) => {
    expect(await server.invoke(key)).toEqual({ errorType, errorMessage: expect.stringMatching(message) });
  });

  test('refuses a payload that is not UTF-8, even within a string', async () => {
    expect((await invoke('log', { body: Buffer.from([0x22, 0x87, 0x22]) })).status).toBe(400);
  });

  test('tells the function the qualifier by which it was called', async () => {
    expect(await server.invoke('arn:live')).toMatch(/:function:shop-dev-arn:live$/);
  });

  test('throttles a call beyond reservedConcurrency, and lets an asynchronous one wait', async () => {
    const first = invoke('hold', { json: { me: 'first' } });
    await until(() => service.exists('first'));
    expect(await invoke('hold')).toMatchObject({
      status: 429,
      json: { Reason: 'ReservedFunctionConcurrentInvocationLimitExceeded', message: 'Rate Exceeded.' },
    });
    await invoke('hold', { json: { me: 'second' }, headers: { 'X-Amz-Invocation-Type': 'Event' } });
    await server.invoke('arn');
    expect(service.exists('second')).toBe(false);
    service.write('released', '');
    expect((await first).status).toBe(200);
    await until(() => service.exists('second'));
  });

  test("gives Lambda's variables, the service's profile, and intrinsics that need no AWS", async () => {
    expect(await server.invoke('env')).toMatchObject({
      AWS_EXECUTION_ENV: expect.stringMatching(/^AWS_Lambda_nodejs\d+\.x$/),
      AWS_LAMBDA_LOG_STREAM_NAME: expect.stringMatching(/^\d{4}\/\d\d\/\d\d\/\[\$LATEST\][\da-f]{32}$/),
      _X_AMZN_TRACE_ID: expect.stringMatching(/^Root=1-/),
      TZ: ':UTC',
      AWS_PROFILE: 'sandbox',
      JOINED: 'a-us-east-1',
    });
  });
});

describe('a function URL', () => {
  test.each([
    [{ size: 'm' }, 200, '{"size":"m"}'],
    ['hello', 200, 'hello'],
    [{ statusCode: '418', body: 'tea' }, 418, 'tea'],
  ])('answers the result %j', async (json, status, text) => {
    expect(await call(urlOf('mirror'), { json })).toMatchObject({
      status,
      text,
      headers: { 'content-type': 'application/json' },
    });
  });

  test('answers an error with 502', async () => {
    expect(await call(urlOf('fail'))).toMatchObject({ status: 502, text: 'Internal Server Error' });
  });

  test('passes on any path as payload 2.0, under the id that it answers with', async () => {
    const { json, headers } = await call(`${urlOf('shared')}/a%2Fb?q=1&q=2`);
    expect(json).toMatchObject({
      rawPath: '/a%2Fb',
      routeKey: '$default',
      queryStringParameters: { q: '1,2' },
      requestContext: { requestId: headers['x-amzn-requestid'] },
    });
  });

  test('by the guide, answers the preflight of an allowed origin alone', async () => {
    const allowed = async (Origin: string) => {
      const headers = { Origin, 'Access-Control-Request-Method': 'PUT' };
      return (await call(urlOf('shared'), { method: 'OPTIONS', headers })).headers['access-control-allow-origin'];
    };
    expect([await allowed('https://a.test'), await allowed('https://b.test')]).toEqual(['https://a.test', undefined]);
  });
});

test.each([
  ['https://elsewhere.test', 403, 403],
  ['http://localhost.elsewhere.test', 403, 403],
  ['null', 403, 403],
  ['http://localhost:5173', 200, 410],
  ['https://admin.test', 200, 410],
])('a page of %s gets %i from Invoke and %i from @connections', async (Origin, ...statuses) => {
  const connection = `${server.origin(/chat/).replace('ws', 'http')}/@connections/none`;
  const answers = [await invoke('arn', { headers: { Origin } }), await call(connection, { headers: { Origin } })];
  expect(answers.map(({ status }) => status)).toEqual(statuses);
});

test('a function whose secrets are unavailable fails by that reason, without its handler being loaded', async () => {
  expect(await server.invoke('locked')).toMatchObject({
    errorType: 'SecretsError',
    errorMessage: 'No key opens TOKEN.',
  });
  await server.run.untilOutput(/Function "locked" failed: SecretsError: No key opens TOKEN/);
});

test('start-up names the events and functions that will not run', () => {
  expect(server.run.output).toMatch(/The sqs events of "drain" will not run.*--local/);
  expect(server.run.output).toContain('Function "closed" will not run: its reservedConcurrency is 0.');
});
