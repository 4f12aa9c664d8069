// HTTP APIs, load balancers, WebSockets and Lambda's Invoke, on one server.
import { InvokeCommand, LambdaClient, type InvokeCommandInput } from '@aws-sdk/client-lambda';
import { createService, type Service } from '../bed';
import { ALL_BYTES, APP, call, on, openSocket, plugins, POLICY, startOffline, until } from './offline-client';
import type { Offline } from './offline-client';

const listenerArn =
  'arn:aws:elasticloadbalancing:us-east-1:123456789012:listener/app/shop/50dc6c495c0c9188/f2f7dc8efc522ab2';
const credentials = { accessKeyId: 'testing', secretAccessKey: 'testing' };
const twoWay = (route: string) => ({ route, routeResponseSelectionExpression: '$default' });
const guarded = (path: string, authorizer: object) => ({ method: 'GET', path, authorizer });

const httpApi = {
  cors: { allowedOrigins: ['https://app.test'], allowedHeaders: ['x-trace'], maxAge: 120 },
  authorizers: {
    simple: {
      type: 'request',
      functionName: 'yesNo',
      enableSimpleResponses: true,
      identitySource: ['$request.header.X-Pass'],
      resultTtlInSeconds: 60,
    },
    byPolicy: { type: 'request', functionName: 'allow', payloadVersion: '1.0' },
    signed: {
      type: 'jwt',
      identitySource: '$request.header.Authorization',
      issuerUrl: 'https://issuer.test',
      audience: ['shop'],
    },
  },
};

const functions = {
  two: on(
    'httpApi',
    'app.echo',
    'POST /two/{id}',
    guarded('/simple', { name: 'simple' }),
    guarded('/policy', { name: 'byPolicy' }),
    guarded('/jwt', { name: 'signed', scopes: ['orders.read'] }),
  ),
  one: { ...on('httpApi', 'app.echo', 'GET /one/{id}'), httpApi: { payload: '1.0' } },
  fallback: on('httpApi', 'app.echo', '*'),
  mirror: on('httpApi', 'app.mirror', 'POST /mirror'),
  fail: { handler: 'app.fail', events: [{ httpApi: 'GET /fail' }, { websocket: 'fail' }] },
  yesNo: { handler: 'auth.yesNo' },
  allow: { handler: 'auth.allow' },
  wide: on('alb', 'app.echo', { listenerArn, priority: 9, conditions: { path: '/shop/*' } }),
  narrow: on('alb', 'app.echo', {
    listenerArn,
    priority: 1,
    multiValueHeaders: true,
    conditions: { path: '/shop/*', method: 'POST', header: { name: 'X-Team', values: ['blue*'] } },
  }),
  albMirror: on('alb', 'app.mirror', { listenerArn, priority: 2, conditions: { path: '/mirror' } }),
  life: on(
    'websocket',
    'socket.life',
    { route: '$connect', authorizer: { name: 'allow', identitySource: ['route.request.querystring.pass'] } },
    '$disconnect',
  ),
  talk: on('websocket', 'app.echo', twoWay('order'), twoWay('$default'), 'silent'),
  same: { handler: 'app.same' },
  context: { handler: 'styles.context', name: 'own-name', memorySize: 256 },
  patient: { handler: 'styles.patient' },
  hasty: { handler: 'styles.hasty' },
  later: { handler: 'styles.later' },
  java: { handler: 'shop.Main', runtime: 'java17' },
};

const files = {
  'app.js': APP,
  'auth.js': `${POLICY} let runs = 0;
    exports.yesNo = async ({ identitySource }) => ({ isAuthorized: identitySource[0] === 'ok', context: { runs: ++runs } });
    exports.allow = async ({ methodArn, queryStringParameters: { pass } }) => policy(pass === 'no' ? 'Deny' : 'Allow', methodArn, { methodArn });`,
  'socket.js': `exports.life = async (event) => {
      const { eventType, connectionId } = event.requestContext;
      if (eventType === 'DISCONNECT') console.log('left', connectionId, event.requestContext.disconnectStatusCode);
      return { statusCode: event.queryStringParameters?.pass === 'full' ? 429 : 200 };
    };`,
  'styles.js': `let ticks = 0;
    exports.context = async (event, context) => ({ ...context, env: process.env });
    exports.patient = (event, context, done) => { setTimeout(() => (ticks += 1), 20); done(null, ticks); };
    exports.hasty = (event, context, done) => { context.callbackWaitsForEmptyEventLoop = false; setInterval(() => {}, 1e3); done(null, 'now'); };
    exports.later = async ({ id }) => require('fs').writeFileSync(id, '');`,
};

let service: Service;
let server: Offline;

beforeAll(async () => {
  service = await createService({ config: { plugins, provider: { timeout: 28, httpApi }, functions }, files });
  server = await startOffline(service, ['--ignoreJWTSignature']);
});

describe('HTTP API', () => {
  const get = (path: string, sending?: Parameters<typeof call>[1]) => call(server.url + path, sending);

  test('payload 2.0 joins repeated values and lists cookies', async () => {
    const headers = { 'X-Tag': ['a', 'b'], Cookie: 'a=1; b=2' };
    const { json } = await get('/two/a%20b?size=s&size=m%20l', { headers, json: 'é' });
    expect(json).toMatchObject({
      version: '2.0',
      routeKey: 'POST /two/{id}',
      rawQueryString: 'size=s&size=m%20l',
      queryStringParameters: { size: 's,m l' },
      pathParameters: { id: 'a b' },
      headers: { 'x-tag': 'a,b' },
      cookies: ['a=1', 'b=2'],
      body: '"é"',
      requestContext: { stage: '$default', http: { method: 'POST' } },
    });
    const binary = { isBase64Encoded: true, body: ALL_BYTES.toString('base64') };
    expect((await get('/two/1', { body: ALL_BYTES })).json).toMatchObject(binary);
  });

  test('payload 1.0 and $default', async () => {
    const event = { version: '1.0', httpMethod: 'GET', multiValueQueryStringParameters: { a: ['1', '2'] } };
    expect((await get('/one/9?a=1&a=2')).json).toMatchObject(event);
    expect((await get('/no/where')).json).toMatchObject({ by: 'shop-dev-fallback', routeKey: '$default' });
  });

  test('a result without a status is the body of a 200, and an error is a 500', async () => {
    expect(await get('/mirror', { json: { total: 3 } })).toMatchObject({ status: 200, json: { total: 3 } });
    expect((await get('/mirror', { json: 'words' })).text).toBe('words');
    const cookies = ['a=1; Path=/', 'b=2'];
    expect((await get('/mirror', { json: { statusCode: 200, cookies } })).headers['set-cookie']).toEqual(cookies);
    expect(await get('/fail')).toMatchObject({ status: 500, json: { message: 'Internal Server Error' } });
  });

  test('CORS admits only the configured origins and headers, on refusals too', async () => {
    const preflight = async (Origin: string, header: string) => {
      const headers = { Origin, 'Access-Control-Request-Method': 'POST', 'Access-Control-Request-Headers': header };
      return (await get('/mirror', { method: 'OPTIONS', headers })).headers['access-control-allow-origin'];
    };
    expect(await preflight('https://app.test', 'X-Trace')).toBe('https://app.test');
    expect(await preflight('https://app.test', 'X-Other')).toBeUndefined();
    expect(await preflight('https://other.test', 'X-Trace')).toBeUndefined();
    const refused = { status: 401, headers: { 'access-control-allow-origin': 'https://app.test' } };
    expect(await get('/jwt', { headers: { Origin: 'https://app.test' } })).toMatchObject(refused);
  });

  test('Lambda authorizers answer simply or with a policy, and are cached', async () => {
    const passing = (pass: string) => get('/simple', { headers: { 'X-Pass': pass } });
    for (const answer of [await passing('ok'), await passing('ok')]) {
      expect(answer.json.requestContext.authorizer).toEqual({ lambda: { runs: 1 } });
    }
    const statuses = [await passing('no'), await get('/simple'), await get('/policy'), await get('/policy?pass=no')];
    expect(statuses.map(({ status }) => status)).toEqual([403, 401, 200, 403]);
  });

  test.each([
    [{}, 200],
    [{ aud: undefined, client_id: 'shop' }, 200],
    [{ exp: 1 }, 401],
    [{ nbf: 2 ** 40 }, 401],
    [{ aud: ['bank'] }, 401],
    [{ iss: 'https://other.test' }, 401],
    [{ scope: 'profile' }, 403],
  ])('a JWT with %j gives %i', async (claims, status) => {
    const good = { iss: 'https://issuer.test', aud: 'shop', scope: 'profile orders.read', exp: 2 ** 40 };
    const token = `e30.${Buffer.from(JSON.stringify({ ...good, ...claims })).toString('base64url')}.x`;
    expect((await get('/jwt', { headers: { Authorization: `Bearer ${token}` } })).status).toBe(status);
  });
});

describe('load balancer', () => {
  const get = (path: string, sending?: Parameters<typeof call>[1]) =>
    call(`${server.origin(/wide/)}/dev${path}`, sending);

  test('the first rule by priority whose conditions hold gets the request', async () => {
    const query = '/shop/a/b?q=1&q=a%20b';
    expect((await get(query, { json: {}, headers: { 'X-Team': 'Blues' } })).json).toMatchObject({
      by: 'shop-dev-narrow',
      path: '/shop/a/b',
      multiValueQueryStringParameters: { q: ['1', 'a%20b'] },
      multiValueHeaders: { 'x-team': ['Blues'] },
    });
    expect((await get(query, { json: {} })).json).toMatchObject({
      by: 'shop-dev-wide',
      queryStringParameters: { q: 'a%20b' },
    });
    expect((await get('/other')).status).toBe(404);
  });

  test('results are decoded, and a malformed one or a body over 1 MB is refused', async () => {
    const result = { statusCode: 202, isBase64Encoded: true, body: ALL_BYTES.toString('base64') };
    expect(await get('/mirror', { json: result })).toMatchObject({ status: 202, bytes: ALL_BYTES });
    expect((await get('/mirror', { json: { body: 'no status' } })).status).toBe(502);
    expect((await get('/mirror', { body: Buffer.alloc(1024 * 1024 + 1) })).status).toBe(413);
  });
});

describe('WebSocket API', () => {
  const connect = (query = '?pass=ok') => openSocket(server.origin(/\$connect/) + query);

  test.each([
    ['', 401],
    ['?pass=no', 403],
    ['?pass=full', 429],
  ])('the handshake "%s" is refused with %i', async (query, status) => {
    await expect(connect(query)).rejects.toThrow(String(status));
  });

  test('messages find their route, and only a two-way route answers', async () => {
    const { socket, ask } = await connect();
    const contextOf = async (text: string) => JSON.parse(await ask(text)).requestContext;
    socket.send('{"action":"silent"}');
    expect(await contextOf('{"action":"order"}')).toMatchObject({
      routeKey: 'order',
      authorizer: { principalId: 'ada' },
    });
    for (const text of ['not JSON', '{"action":"$disconnect"}'])
      expect((await contextOf(text)).routeKey).toBe('$default');
    expect(JSON.parse(await ask('{"action":"fail"}')).message).toBe('Internal server error');
    socket.close();
  });

  test('@connections posts to, describes and ends a connection', async () => {
    const { ask, next, closed } = await connect();
    const { connectionId } = JSON.parse(await ask('{}')).requestContext;
    const address = `${server.origin(/\$connect/).replace('ws', 'http')}/dev/%40connections/${encodeURIComponent(connectionId)}`;
    expect((await call(address, { body: 'pushed' })).status).toBe(200);
    expect(await next()).toBe('pushed');
    expect((await call(address)).json).toMatchObject({ connectedAt: expect.stringMatching(/Z$/) });
    expect((await call(address, { method: 'DELETE' })).status).toBe(204);
    expect(await closed).toBe(1000);
    await server.run.untilOutput(new RegExp(`left ${connectionId} 1000`));
    expect(await call(address, { body: 'late' })).toMatchObject({
      status: 410,
      headers: { 'x-amzn-errortype': 'GoneException' },
    });
  });

  test.each([
    ['over 128 KB', 'x'.repeat(128 * 1024 + 1), 1009],
    ['in binary', ALL_BYTES, 1003],
  ])('a message %s ends the connection', async (_what, message, code) => {
    const { socket, closed } = await connect();
    socket.send(message);
    expect(await closed).toBe(code);
  });
});

describe('Invoke, through the SDK', () => {
  const invoke = async (FunctionName: string, input: Partial<InvokeCommandInput> = {}) => {
    const client = new LambdaClient({ endpoint: server.lambdaUrl, region: 'us-east-1', credentials, maxAttempts: 1 });
    const output = await client.send(new InvokeCommand({ FunctionName, ...input })).finally(() => client.destroy());
    return { ...output, result: JSON.parse(output.Payload?.transformToString() || 'null') };
  };

  test('a function answers to its name and ARN', async () => {
    for (const name of ['shop-dev-same', 'arn:aws:lambda:us-east-1:123456789012:function:shop-dev-same:$LATEST']) {
      expect(await invoke(name, { Payload: '"a \\"word\\""' })).toMatchObject({ StatusCode: 200, result: 'a "word"' });
    }
  });

  test('the context and the environment describe the function', async () => {
    const ClientContext = Buffer.from('{"custom":{"app":"till"}}').toString('base64');
    const { result, $metadata } = await invoke('own-name', { ClientContext });
    expect(result).toMatchObject({
      functionName: 'own-name',
      memoryLimitInMB: '256',
      awsRequestId: $metadata.requestId,
      clientContext: { custom: { app: 'till' } },
      env: { IS_OFFLINE: 'true', AWS_REGION: 'us-east-1', AWS_ACCESS_KEY_ID: 'testing' },
    });
  });

  test('a callback waits for the event loop to empty, unless told not to', async () => {
    expect([(await invoke('shop-dev-patient')).result, (await invoke('shop-dev-patient')).result]).toEqual([0, 1]);
    expect((await invoke('shop-dev-hasty')).result).toBe('now');
  });

  test('Event runs the function, and DryRun does not', async () => {
    expect((await invoke('shop-dev-later', { InvocationType: 'DryRun', Payload: '{"id":"dry"}' })).StatusCode).toBe(
      204,
    );
    expect((await invoke('shop-dev-later', { InvocationType: 'Event', Payload: '{"id":"run"}' })).StatusCode).toBe(202);
    await until(() => service.exists('run'));
    expect(service.exists('dry')).toBe(false);
  });

  test("failures come as the SDK's own errors", async () => {
    expect(await invoke('shop-dev-fail')).toMatchObject({
      FunctionError: 'Unhandled',
      result: { errorType: 'RangeError' },
    });
    const notFound = {
      name: 'ResourceNotFoundException',
      message: expect.stringMatching(/^Function not found: .*:function:same:\$LATEST$/),
    };
    await expect(invoke('same')).rejects.toMatchObject(notFound);
    await server.run.untilOutput(/Its name is "shop-dev-same"/);
    await expect(invoke('constructor')).rejects.toMatchObject({ message: expect.not.stringContaining('Its name') });
    await expect(invoke('shop-dev-same', { Payload: '{' })).rejects.toMatchObject({
      name: 'InvalidRequestContentException',
    });
    const Payload = Buffer.alloc(6 * 1024 * 1024 + 1);
    await expect(invoke('shop-dev-same', { Payload })).rejects.toMatchObject({ name: 'RequestTooLargeException' });
  });

  test('another runtime is named at start, and fails alone', async () => {
    expect(server.run.output).toContain('Function "java" cannot run locally: its runtime is java17');
    expect((await invoke('shop-dev-java')).result.errorType).toBe('Runtime.Unsupported');
  });
});
