import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { createService, type Service } from '../bed';
import { ALL_BYTES, APP, call, on, plugins, POLICY, startOffline, until, type Offline } from './offline-client';

const MEGABYTE = 1024 * 1024;
const route = (line: string, settings: object) => ({
  method: line.split(' ')[0],
  path: line.split(' ')[1],
  ...settings,
});
const mapped = (line: string, settings: object = {}) => route(line, { integration: 'lambda', ...settings });
const template = (text: string) => ({ request: { template: { 'application/json': text } } });

const AUTH = `${POLICY} let runs = 0;
exports.token = async ({ authorizationToken: token, methodArn }) => {
  if (token === 'stranger') throw new Error('Unauthorized');
  if (token === 'bug') throw new TypeError('a slip');
  if (token === 'nested') return policy('Allow', methodArn, { roles: ['a'] });
  return { ...policy(token === 'foe' ? 'Deny' : 'Allow', methodArn, { runs: ++runs, methodArn }), usageIdentifierKey: token };
};
exports.request = async (event) => policy('Allow', event.methodArn, { type: event.type, id: event.pathParameters.id });`;

let upstream: Server;
let service: Service;
let server: Offline;
const get = (path: string, sending?: Parameters<typeof call>[1]) => call(`${server.url}/dev${path}`, sending);
const as = (token: string, path: string) => get(path, { headers: { Authorization: token } });

beforeAll(async () => {
  upstream = createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray());
    response.writeHead(201, { 'X-From': 'upstream' }).end(`${request.method} ${request.url} ${body}`);
  });
  await once(upstream.listen(0, '127.0.0.1'), 'listening');
  const origin = `http://127.0.0.1:${(upstream.address() as AddressInfo).port}`;
  const schema = { type: 'object', required: ['size'], properties: { size: { type: 'integer' } } };
  const functions = {
    greedy: on('http', 'app.echo', 'PATCH /{rest+}', 'ANY /files/{key+}'),
    echo: on(
      'http',
      'app.echo',
      'GET /files/{name}',
      route('POST /checked', { request: { schemas: { 'application/json': 'order' } } }),
      route('GET /required', { request: { parameters: { querystrings: { q: true, page: false } } } }),
      route('PUT /open', { cors: true }),
      route('GET /shared', {
        cors: { origins: ['https://a.test', 'https://b.test'], allowCredentials: true, maxAge: 60 },
      }),
      route('GET /private', { private: true }),
      route('GET /token/{id}', { authorizer: 'token' }),
      route('GET /bearer', { authorizer: { name: 'token', identityValidationExpression: 'Bearer \\w+' } }),
      route('GET /request/{id}', {
        authorizer: { name: 'request', type: 'request', identitySource: 'method.request.querystring.pass' },
      }),
      route('GET /cognito', { authorizer: { arn: 'arn:aws:cognito-idp:us-east-1:123456789012:userpool/us-east-1_a' } }),
    ),
    fixed: on('http', 'app.echo', 'GET /files/index', 'GET /files/{other}'),
    mirror: on('http', 'app.mirror', 'POST /mirror'),
    large: on('http', 'app.large', 'GET /large'),
    never: on('http', 'app.never', route('GET /never', { timeoutInMillis: 50 })),
    fail: on(
      'http',
      'app.fail',
      'GET /fail',
      mapped('POST /fail'),
      mapped('PUT /fail', {
        response: {
          statusCodes: {
            201: { pattern: '' },
            409: { pattern: 'Taken:.*', template: `$input.path('$.errorMessage')` },
          },
        },
      }),
    ),
    same: on(
      'http',
      'app.same',
      mapped('POST /plain/{id}'),
      mapped('POST /text', template(`{ "body": "$util.escapeJavaScript($input.body).replaceAll("\\\\'", "'")" }`)),
      mapped('POST /located', {
        response: { headers: { Location: 'integration.response.body.body.to', 'X-Shop': "'open'" } },
      }),
      mapped('POST /unparsable', template('#if(')),
      mapped('GET /mock', {
        integration: 'mock',
        ...template('{"statusCode": 200}'),
        response: { template: 'mocked' },
      }),
      route('POST /forward/{id}', { integration: 'http-proxy', request: { uri: `${origin}/to/{id}` } }),
    ),
    typed: { ...on('http', 'typed.main', mapped('POST /typed')), runtime: 'python3.11' },
    filed: on('http', 'src/filed.main', mapped('POST /filed')),
    later: on('http', 'later.main', route('POST /later', { async: true })),
    token: { handler: 'auth.token' },
    request: { handler: 'auth.request' },
  };
  const method = {
    ResourceId: { Ref: 'Assets' },
    HttpMethod: 'GET',
    Integration: { Type: 'HTTP_PROXY', Uri: { 'Fn::Sub': 'https://${Bucket}.invalid' } },
  };
  const assets = { ParentId: { 'Fn::GetAtt': ['ApiGatewayRestApi', 'RootResourceId'] }, PathPart: 'assets' };
  service = await createService({
    config: {
      plugins,
      provider: {
        timeout: 29,
        apiGateway: { binaryMediaTypes: ['image/*'], request: { schemas: { order: { schema } } } },
      },
      custom: { 'serverless-offline': { resourceRoutes: { AssetsGet: { Uri: `${origin}/static` } } } },
      functions,
      resources: {
        Resources: {
          Assets: { Type: 'AWS::ApiGateway::Resource', Properties: assets },
          AssetsGet: { Type: 'AWS::ApiGateway::Method', Properties: method },
        },
      },
    },
    files: {
      'app.js': APP,
      'auth.js': AUTH,
      'typed.py': 'def main(event, context): return repr(event["body"])',
      'later.js': `exports.main = async ({ body }) => require('fs').writeFileSync('later.out', body.id);`,
      'src/filed.js': 'exports.main = async (event) => event;',
    },
  });
  server = await startOffline(service, [], { env: { SLS_CALLER: 'ada' } });
});

afterAll(() => upstream.close());

describe('proxy integration', () => {
  test('the event carries the request as it was sent', async () => {
    const headers = { 'X-Tag': ['a', 'b'], Cookie: 'prefs={"a":1}', 'cognito-identity-id': 'id-3' };
    const { json } = await get('/files/a%20b/c?size=s&size=m%20l&__proto__=x', { headers, body: '{"open": é' });
    expect(json).toMatchObject({
      resource: '/files/{key+}',
      path: '/files/a%20b/c',
      httpMethod: 'POST',
      pathParameters: { key: 'a%20b/c' },
      headers: { 'X-Tag': 'b', Cookie: 'prefs={"a":1}' },
      multiValueHeaders: { 'X-Tag': ['a', 'b'] },
      multiValueQueryStringParameters: { size: ['s', 'm l'] },
      body: '{"open": é',
      isBase64Encoded: false,
      requestContext: { path: '/dev/files/a%20b/c', identity: { caller: 'ada', cognitoIdentityId: 'id-3' } },
    });
    expect(Object.entries(json.queryStringParameters)).toEqual([
      ['size', 'm l'],
      ['__proto__', 'x'],
    ]);
  });

  test('the most specific route answers, with or without the stage', async () => {
    expect((await get('/files/index')).json.by).toBe('shop-dev-fixed');
    expect((await get('/files/other')).json.by).toBe('shop-dev-echo');
    expect((await call(`${server.url}/files/a/b`)).json).toMatchObject({ by: 'shop-dev-greedy', path: '/files/a/b' });
    expect(server.run.output).toContain('GET /files/{other} of "fixed" is never reached: "echo" has the same route.');
  });

  test.each(['/none', '/', ''])('"/dev%s" matches no route, and is no value of a parameter', async (path) => {
    const answer = await get(path, { method: path === '/none' ? 'GET' : 'PATCH' });
    expect(answer).toMatchObject({ status: 403, json: { message: 'Missing Authentication Token' } });
  });

  test('status, cookies and text beyond ASCII go out unchanged', async () => {
    const cookies = ['a=1; Max-Age=600; HttpOnly', 'b=2'];
    const result = {
      statusCode: 201,
      headers: { 'X-Count': 3 },
      multiValueHeaders: { 'Set-Cookie': cookies },
      body: 'é',
    };
    expect(await get('/mirror', { json: result })).toMatchObject({
      status: 201,
      text: 'é',
      headers: { 'x-count': '3', 'set-cookie': cookies, 'content-type': 'application/json' },
    });
  });

  test('binary media types travel as base64 in both directions', async () => {
    const { json } = await get('/files/a', { headers: { 'Content-Type': 'image/png' }, body: ALL_BYTES });
    expect(json).toMatchObject({ isBase64Encoded: true, body: ALL_BYTES.toString('base64') });
    const result = {
      statusCode: 200,
      headers: { 'Content-Type': 'image/png' },
      isBase64Encoded: true,
      body: json.body,
    };
    expect((await get('/mirror', { json: result, headers: { Accept: 'image/png' } })).bytes).toEqual(ALL_BYTES);
    expect((await get('/mirror', { json: result, headers: { Accept: 'text/html' } })).text).toBe(json.body);
  });

  test('an error or a malformed result is a 502, and the log says why', async () => {
    const failure = { status: 502, json: { message: 'Internal server error' } };
    expect(await get('/fail')).toMatchObject(failure);
    await server.run.untilOutput(/RangeError: row \[404\] is locked\n.*app\.js:5/);
    expect(await get('/mirror', { json: { statusCode: 200, body: {} } })).toMatchObject(failure);
    await server.run.untilOutput(/the result of "mirror" is malformed: body is not a string/);
    expect(await get('/mirror', { json: { statusCode: 200, headers: { A: 'b\r\nC: d' } } })).toMatchObject(failure);
  });

  test("AWS's limits on size and time apply", async () => {
    expect((await get('/mirror', { body: Buffer.alloc(6 * MEGABYTE, 'x') })).status).toBe(413);
    expect((await get('/mirror', { body: Buffer.alloc(10 * MEGABYTE + 1, 'x') })).status).toBe(413);
    expect((await get(`/large?bytes=${6 * MEGABYTE + 100}`)).status).toBe(502);
    expect((await get(`/large?bytes=${5 * MEGABYTE}`)).bytes.length).toBe(5 * MEGABYTE);
    expect(await get('/never')).toMatchObject({ status: 504, json: { message: 'Endpoint request timed out' } });
  });

  test('schemas and required parameters are checked', async () => {
    expect((await get('/checked', { json: { size: 2 } })).status).toBe(200);
    expect(await get('/checked', { json: { size: 'L' } })).toMatchObject({
      status: 400,
      json: { message: 'Invalid request body' },
    });
    expect((await get('/required?q=1')).status).toBe(200);
    expect((await get('/required?page=1')).json).toEqual({ message: 'Missing required request parameters: [q]' });
  });

  test("`cors` answers preflights, and leaves a proxy's own responses alone", async () => {
    const headers = { Origin: 'https://b.test' };
    expect((await get('/open', { method: 'OPTIONS', headers })).headers).toMatchObject({
      'access-control-allow-origin': '*',
      'access-control-allow-methods': 'OPTIONS,PUT',
    });
    expect((await get('/shared', { method: 'OPTIONS', headers })).headers).toMatchObject({
      'access-control-allow-origin': 'https://b.test',
      'access-control-allow-credentials': 'true',
      'access-control-max-age': '60',
    });
    expect((await get('/open', { method: 'PUT', headers })).headers).not.toHaveProperty('access-control-allow-origin');
  });
});

describe('other integrations', () => {
  test('the default templates read JSON and forms, and other types are refused', async () => {
    const typed = (type: string, body: string) => get('/plain/a%20b?q=1', { headers: { 'Content-Type': type }, body });
    const event = { method: 'POST', path: { id: 'a b' }, query: { q: '1' }, requestPath: '/plain/{id}' };
    expect((await typed('application/json', '{"n":1}')).json).toMatchObject({ ...event, body: { n: 1 } });
    expect((await typed('application/x-www-form-urlencoded', 'a=b+c')).json.body).toEqual({ a: 'b c' });
    expect((await typed('application/json', '{"n":')).status).toBe(400);
    expect((await typed('text/csv', 'a,b')).status).toBe(415);
  });

  test('the default template does not round a long number', async () => {
    expect((await get('/typed', { body: '[12345678901234567890, 1.0]' })).json).toBe('[12345678901234567890, 1.0]');
  });

  test("a client's text stays text in a template", async () => {
    const body = `it's "$context.stage" #set($a = 1) \\ é\n`;
    expect((await get('/text', { body })).json).toEqual({ body });
  });

  test('.vm files are read afresh for each request, however they were saved', async () => {
    service.write('src/filed.req.vm', `\uFEFF{ "who":\r\n $input.json('$.name') }\r\n`);
    expect((await get('/filed', { json: { name: 'Ada' } })).json).toEqual({ who: 'Ada' });
    service.write('src/filed.res.vm', Buffer.from(`\uFEFFHello, $input.path('$.who')`, 'utf16le'));
    expect((await get('/filed', { json: { name: 'Ada' } })).text).toBe('Hello, Ada');
  });

  test('a template that cannot be rendered is a 500, and is named in the log', async () => {
    expect((await get('/unparsable', { json: {} })).status).toBe(500);
    await server.run.untilOutput(
      /POST \/dev\/unparsable: the request template for application\/json cannot be rendered/,
    );
  });

  test("patterns on the error's message choose the response", async () => {
    expect(await get('/fail', { json: {} })).toMatchObject({ status: 404, json: { errorType: 'RangeError' } });
    const put = (why: string) => get('/fail', { method: 'PUT', json: { why } });
    expect(await put('Taken: seat 4')).toMatchObject({ status: 409, text: 'Taken: seat 4' });
    expect(await put('Not Taken: seat 4')).toMatchObject({ status: 201, json: { errorMessage: 'Not Taken: seat 4' } });
  });

  test('response parameters are constants or parts of the result', async () => {
    expect((await get('/located', { json: { to: '/a/1' } })).headers).toMatchObject({
      location: '/a/1',
      'x-shop': 'open',
    });
  });

  test('mock, async, http-proxy and resourceRoutes', async () => {
    expect((await get('/mock')).text).toBe('mocked');
    expect(await get('/later', { json: { id: 'j1' } })).toMatchObject({ status: 200, text: '' });
    await until(() => service.exists('later.out') && service.read('later.out') === 'j1');
    const forwarded = { status: 201, headers: { 'x-from': 'upstream' }, text: 'POST /to/a%2Fb?v=2 hi' };
    expect(await get('/forward/a%2Fb?v=2', { body: 'hi' })).toMatchObject(forwarded);
    expect((await get('/assets')).text).toBe('GET /static ');
  });
});

describe('access', () => {
  test('a private route takes the key that was generated and printed', async () => {
    const [, key] = await server.run.untilOutput(/x-api-key\): (\w+)/);
    expect(await get('/private')).toMatchObject({ status: 403, json: { message: 'Forbidden' } });
    expect((await get('/private', { headers: { 'X-Api-Key': `${key}0` } })).status).toBe(403);
    expect((await get('/private', { headers: { 'X-Api-Key': key } })).json.requestContext.identity.apiKey).toBe(key);
  });

  test.each([
    ['', '/token/1', 401],
    ['stranger', '/token/1', 401],
    ['foe', '/token/1', 403],
    ['bug', '/token/1', 500],
    ['nested', '/token/1', 500],
    ['no bearer', '/bearer', 401],
    ['Bearer abc', '/bearer', 200],
  ])('the token "%s" on %s gives %i', async (token, path, status) => {
    expect((await as(token, path)).status).toBe(status);
  });

  test("a policy is cached by its token, judged for each request, and dropped with the authorizer's code", async () => {
    const { authorizer } = (await as('friend', '/token/1')).json.requestContext;
    const methodArn = 'arn:aws:execute-api:us-east-1:123456789012:offline/dev/GET/token/1';
    expect(authorizer).toMatchObject({ principalId: 'ada', runs: expect.stringMatching(/^\d+$/), methodArn });
    expect((await as('friend', '/token/1')).json.requestContext.authorizer).toEqual(authorizer);
    expect((await as('friend', '/token/2')).status).toBe(403);
    service.write('auth.js', `${AUTH}\n// edited`);
    expect((await as('friend', '/token/2')).json.requestContext.authorizer.runs).toBe('1');
  });

  test('a REQUEST authorizer gets the request, once its identity sources are there', async () => {
    expect((await get('/request/7')).status).toBe(401);
    expect((await get('/request/7?pass=a')).json.requestContext.authorizer).toMatchObject({ type: 'REQUEST', id: '7' });
  });

  test('a remote authorizer leaves its route open with a notice, and a header can stand in for it', async () => {
    expect(server.run.output).toContain('GET /cognito is open');
    const token = `e30.${Buffer.from('{"sub":"ada"}').toString('base64url')}.x`;
    expect((await as(token, '/cognito')).json.requestContext.authorizer.claims).toEqual({ sub: 'ada' });
    const overridden = (value: string) => get('/cognito', { headers: { 'sls-offline-authorizer-override': value } });
    expect((await overridden('{"team":"blue"}')).json.requestContext.authorizer).toEqual({ team: 'blue' });
    expect((await overridden('{')).status).toBe(400);
  });

  test("with apiKeySourceType AUTHORIZER, the key is the authorizer's usageIdentifierKey", async () => {
    const key = 'partner-key-0123456789';
    const provider = { apiGateway: { apiKeySourceType: 'AUTHORIZER', apiKeys: [{ name: 'partner', value: key }] } };
    const echo = on('http', 'app.echo', route('GET /paid', { private: true, authorizer: 'token' }));
    const config = { plugins, provider, functions: { echo, token: { handler: 'auth.token' } } };
    const own = await startOffline(await createService({ config, files: { 'app.js': APP, 'auth.js': AUTH } }));
    const status = async (Authorization: string) =>
      (await call(`${own.url}/dev/paid`, { headers: { Authorization, 'x-api-key': key } })).status;
    expect([await status(key), await status('friend')]).toEqual([200, 403]);
    expect(own.run.output).not.toContain(key);
  });
});
