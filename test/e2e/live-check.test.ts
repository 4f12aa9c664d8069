// Proves the script of `npm run test:live` on the emulator. It says nothing of how AWS behaves.
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { CloudFormation } from '@aws-sdk/client-cloudformation';
import { KMS } from '@aws-sdk/client-kms';
import { Lambda } from '@aws-sdk/client-lambda';
import { createService, ROOT, type Service } from '../bed';
import { putTraffic, requestIdAt } from '../bed/cloudwatch';
import { readSettings } from '../live/settings';
import { call, on, plugins, startOffline } from './offline-client';

const FLAGS = ['--profile', 'live', '--region', 'us-east-1'];

function liveCheck(service: Service, flags: string[]): string[] {
  service.write('../home/.aws/credentials', '[live]\naws_access_key_id=from-profile\naws_secret_access_key=testing\n');
  return [require.resolve('ts-node/dist/bin'), join(ROOT, 'test/live/main.ts'), ...flags];
}

async function expectNothingLeft(service: Service): Promise<void> {
  expect((await service.aws.client(CloudFormation).describeStacks()).Stacks).toEqual([]);
  const kms = service.aws.client(KMS);
  const keys = await Promise.all((await kms.listKeys()).Keys!.map(({ KeyId }) => kms.describeKey({ KeyId })));
  expect(keys.map(({ KeyMetadata }) => KeyMetadata!.KeyState)).toEqual(['PendingDeletion']);
}

test.each<[string, string[], NodeJS.ProcessEnv, RegExp]>([
  ['without a profile', ['--region', 'us-east-1'], { AWS_PROFILE: 'live' }, /both a profile and a region/],
  ['without a region', ['--profile', 'live'], { AWS_REGION: 'us-east-1' }, /both a profile and a region/],
  ['in CI', FLAGS, { CI: 'true' }, /never runs in CI/],
  ['from a test', FLAGS, { JEST_WORKER_ID: '1' }, /never runs in CI or from a test/],
  ['with an endpoint that is no local emulator', FLAGS, { AWS_ENDPOINT_URL: 'elsewhere' }, /names no emulator/],
])('its settings are refused %s', (_, args, env, message) => {
  expect(() => readSettings(args, env)).toThrow(message);
});

test('it says what it makes and costs, and calls nothing until the user agrees', async () => {
  const service = await createService();
  const { stderr } = await service.node(liveCheck(service, FLAGS), { fails: true });
  expect(stderr).toMatch(/a KMS key[^]*US dollars[^]*Nothing was made/);
  expect(service.aws.calls).toEqual([]);
});

/** The emulator runs no function. This answers as Lambda would, and writes the logs and metrics of that. */
function standInForLambda(service: Service): void {
  let password = '';
  const warm = new Set<string>();
  let at = Date.now() - 300_000;
  service.aws.intercept(async ({ url, body }) => {
    const name = /functions\/([^/]+)\/invocations$/.exec(url)?.[1];
    if (name === undefined) return undefined;
    const { fail, encryptWith } = JSON.parse(body);
    if (name.endsWith('-secret')) password ||= await deployedPassword(service, name);
    const error = fail ? 'Error: The live check fails on purpose' : undefined;
    const logGroup = name.endsWith('-secret') ? `/aws/lambda/${name.replace(/secret$/, 'shared')}` : undefined;
    const initDuration = warm.has(name) ? undefined : 140;
    warm.add(name);
    const invocations = [{ function: { name, logGroup }, at: (at += 1000), duration: 12, initDuration, error }];
    await putTraffic(service.aws, { invocations, throttles: [], requests: [] });
    return {
      headers: { 'x-amzn-requestid': requestIdAt(at), 'x-amz-log-result': btoa('REPORT\tInit Duration: 140 ms') },
      body: JSON.stringify(encryptWith ? 'AccessDeniedException' : createHash('sha256').update(password).digest('hex')),
    };
  });
}

/** Opens the deployed function's variables as its wrapper does. */
async function deployedPassword(service: Service, FunctionName: string): Promise<string> {
  const { Environment } = await service.aws.client(Lambda).getFunctionConfiguration({ FunctionName });
  const script = `require('serverless-stagekit/runtime').secrets().then(({ PASSWORD }) => process.stdout.write(PASSWORD))`;
  const env = { ...Environment!.Variables, AWS_REGION: 'us-east-1', AWS_ACCESS_KEY_ID: 'from-profile' };
  return (await service.node(['-e', script], { env })).stdout;
}

/** Another offline server answers for API Gateway. Its REST events get one field more, which the check must find. */
async function standInForGateway(service: Service): Promise<void> {
  const { url: origin } = await startOffline(service);
  service.aws.intercept(async ({ url, body, headers }) => {
    if (!/^\/(rest|http)\//.test(url)) return undefined;
    const { json } = await call(origin + url, { body, headers });
    return { body: JSON.stringify(url.startsWith('/rest') ? { ...json, novelty: 1 } : json) };
  });
}

test('with stand-ins for Lambda and API Gateway, it deploys, reports each check and removes everything', async () => {
  const functions = {
    rest: on('http', 'handler.echo', 'POST /rest/{id}'),
    http: on('httpApi', 'handler.echo', 'POST /http/{id}'),
  };
  const files = { 'handler.js': 'exports.echo = async (event) => ({ statusCode: 200, body: JSON.stringify(event) });' };
  const service = await createService({ aws: true, config: { plugins, functions }, files });
  standInForLambda(service);
  await standInForGateway(service);

  const { stdout } = await service.node(liveCheck(service, [...FLAGS, '--yes', '--wait', '0']), { fails: true });
  expect(stdout.match(/^.*FAILED.*$/gm)).toEqual([
    '| offline: REST event | FAILED | only AWS has event.novelty: number |',
    // The emulator replaces no queue, and makes no HTTP API of a template.
    '| plan: replacement | FAILED | Renamed: the plan said replace, and AWS chose update. |',
    expect.stringMatching(/^\| query: routes of a JSON access log .* The HTTP API is left out/),
  ]);
  expect(stdout.match(/\| ok \|/g)).toHaveLength(18);

  const signed = service.aws.calls.filter(({ accessKey }) => accessKey !== '');
  expect(new Set(signed.map(({ accessKey }) => accessKey))).toEqual(new Set(['from-profile']));
  await expectNothingLeft(service);
});

test('after Ctrl-C in the middle of the deploy, it skips the checks and removes everything', async () => {
  const service = await createService({ aws: true });
  const running = service.startNode(liveCheck(service, [...FLAGS, '--yes']));
  const end = service.aws.intercept(({ action }) => {
    if (action !== 'CreateChangeSet') return undefined;
    end();
    void running.stop('SIGINT');
    return undefined;
  });

  const { code, stdout } = await running.finished;

  expect(code).toBe(1);
  expect(stdout).toMatch(/\| deploy \| ok \|.*\n.*Interrupted before this check\. \|\n\| remove: /);
  await expectNothingLeft(service);
});
