import { StagekitError } from '../util/errors.js';
import { environmentPipeline, type Phase } from './pipeline.js';
import { environmentSize } from './size.js';

function host(environment?: object, functions: object = { api: {} }, { commands = ['package'], ...more } = {}) {
  const service = { provider: { name: 'aws', ...(environment && { environment }) }, functions, ...more };
  const processedInput = { commands, options: { function: 'api' } };
  const serverless = { service, processedInput, configurationFilename: 'serverless.yml' };
  const warning = jest.fn();
  const find = () => environmentPipeline(serverless as never, { warning } as never);
  return { service, warning, find, pipeline: find() };
}

const PACKAGE = 'before:package:compileFunctions';
const DEPLOY_FUNCTION = 'before:deploy:function:deploy';

test('phases run in their own order, for the consumers that they serve, and leave the service alone', async () => {
  const { pipeline, service, find } = host({ TRAIL: 'provider' }, { api: { environment: { TRAIL: 'own' } } });
  const before = structuredClone(service);
  for (const phase of ['reveal', 'resolve', 'substitute', 'encrypt'] as Phase[]) {
    const serves = (consumer: string) => phase !== 'resolve' || consumer !== 'package';
    find().add(phase, ({ TRAIL }) => ({ TRAIL: `${TRAIL} ${phase}` }), serves);
  }
  expect(await pipeline.environmentOf({ consumer: 'offline', functionKey: 'api' })).toEqual({
    TRAIL: 'own encrypt substitute resolve reveal',
  });
  expect(await pipeline.environmentOf({ consumer: 'package' })).toEqual({
    TRAIL: 'provider encrypt substitute reveal',
  });
  expect([pipeline.has('resolve', 'package'), pipeline.has('resolve')]).toEqual([false, true]);
  expect(service).toEqual(before);
});

test('with several plugins, loading and the steps run once, after the hooks of all of them', async () => {
  const { pipeline } = host({ A: '1' }, {});
  const events: string[] = [];
  pipeline.addLoader(() => events.push('load'));
  pipeline.add('encrypt', (variables) => (events.push('step'), variables));
  const plugins = ['first', 'second'].map((name) => pipeline.withHooks({ [PACKAGE]: () => events.push(name) }));
  for (const hooks of plugins) await hooks[PACKAGE]();
  expect(events).toEqual(['load', 'first', 'second', 'step']);
});

test("the host's own merge gives each function its result", async () => {
  const { pipeline, service } = host({ SAME: 's', VARIES: 'v', DROPPED: 'd' }, { api: {}, job: {} });
  pipeline.add('encrypt', ({ DROPPED, ...rest }, { functionKey }) =>
    functionKey === 'job' ? { ...rest, VARIES: 'job' } : { ...rest, DROPPED },
  );
  await pipeline.withHooks()[PACKAGE]();
  expect(service.provider.environment).toEqual({ SAME: 's', VARIES: 'v' });
  expect(service.functions).toEqual({
    api: { environment: { DROPPED: 'd' } },
    job: { environment: { VARIES: 'job' } },
  });
});

test('a service without variables gains no empty environment', async () => {
  const { pipeline, service } = host();
  await pipeline.withHooks()[PACKAGE]();
  expect(service).toStrictEqual({ provider: { name: 'aws' }, functions: { api: {} } });
});

test("invoke local works out its function alone, and other plugins still find the provider's variables", async () => {
  const functions = { api: { environment: { OWN: 'o' } }, job: { environment: { BAD: 'b' } } };
  const { pipeline, service } = host({ TABLE: { Ref: 'T' }, GONE: 'g' }, functions, { commands: ['invoke', 'local'] });
  const step = jest.fn(({ OWN }) => ({ TABLE: 'orders', OWN }));
  pipeline.add('resolve', step);
  await pipeline.withHooks().initialize();
  expect(step).toHaveBeenCalledTimes(1);
  expect(service.provider.environment).toEqual({ TABLE: 'orders' });
  expect(functions.api.environment).toEqual({ OWN: 'o' });
});

test('an offline server that claims the run prepares it itself', async () => {
  const { pipeline, service } = host({ A: 'raw' });
  pipeline.add('resolve', () => ({ A: 'resolved' }));
  pipeline.claimOffline();
  await pipeline.withHooks()['before:offline:start:init']();
  expect(service.provider.environment).toEqual({ A: 'raw' });
  await pipeline.prepareLocalRun('offline');
  expect(service.provider.environment).toEqual({ A: 'resolved' });
});

test("every function's fault is reported in one run, and nothing is applied", async () => {
  const { pipeline, service } = host({ A: 'raw' }, { api: {}, job: {} });
  pipeline.add('encrypt', (_, { functionKey }) => {
    if (functionKey) throw new StagekitError('BAD', `${functionKey} is bad.`);
    return { A: 'changed' };
  });
  await expect(pipeline.withHooks()[PACKAGE]()).rejects.toMatchObject({
    code: 'BAD',
    message: 'api is bad.\njob is bad.',
  });
  expect(service.provider.environment).toEqual({ A: 'raw' });
});

describe('the size limit', () => {
  const ofBytes = (bytes: number) => ({ BIG: 'x'.repeat(bytes - '{"BIG":""}'.length) });

  test('counts compact JSON in bytes, and what only AWS knows as empty', () => {
    expect(environmentSize({ A: 'é"', N: 5, NONE: null })).toBe(Buffer.byteLength('{"A":"é\\"","N":"5"}'));
    expect(environmentSize({ A: { Ref: 'Jobs' }, B: '{{resolve:ssm:x}}-#{Jobs}' })).toBe('{"A":"","B":"-"}'.length);
  });

  test('stops shipping at 4,097 bytes, without the value', async () => {
    await host(ofBytes(4096)).pipeline.withHooks()[PACKAGE]();
    for (const hook of [PACKAGE, DEPLOY_FUNCTION]) {
      const run = host(ofBytes(4097)).pipeline.withHooks()[hook]();
      await expect(run).rejects.toThrow(/"api" takes 4097 bytes.*BIG \(4096 bytes\)/);
      await expect(run).rejects.not.toThrow('xxx');
    }
  });

  test('only warns locally, and can be turned off', async () => {
    const local = host(ofBytes(5000));
    await local.pipeline.prepareLocalRun('offline');
    expect(local.warning.mock.calls).toEqual([[expect.stringContaining('takes 5000 bytes')]]);
    const unchecked = host(ofBytes(5000), undefined, {
      custom: { stagekit: { checkEnvironmentSize: false } },
    } as object);
    await unchecked.pipeline.withHooks()[PACKAGE]();
    expect(unchecked.warning).not.toHaveBeenCalled();
  });
});

test('deploy function says so when the host will skip the environment', async () => {
  const { pipeline, warning } = host({ TABLE: { Ref: 'Orders' }, PLAIN: 'p' });
  await pipeline.withHooks()[DEPLOY_FUNCTION]();
  expect(warning.mock.calls).toEqual([[expect.stringContaining('only CloudFormation can resolve TABLE.')]]);
});
