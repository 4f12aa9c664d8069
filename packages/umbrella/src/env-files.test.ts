// The plugin, the early loader, the config library and the doctor gather their facts apart, and must come to one result.
import { mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { resolveWhatIsKnown } from '@stagekit/config/internal';
import { pluginChoiceOf, umbrellaPlugins, valueAt } from '@stagekit/core/internal';
import { load } from '@stagekit/dotenv/internal/early';
import { applied, restoreShell } from '@stagekit/dotenv/internal/process-env';
import { Session } from '@stagekit/dotenv/internal/session';
import fc from 'fast-check';
import { inspect } from './inspect';

const FILES = ['.env', '.env.local', '.env.dev', '.env.development', '.env.prod', '.env.prod.local', '.env.test'];
const maybe = <Value>(...values: Value[]) => fc.constantFrom<Value | undefined>(undefined, ...values);
const silent = new Proxy({}, { get: () => () => undefined }) as never;

const services = fc.record({
  files: fc.subarray(FILES),
  plugin: fc.constantFrom('serverless-stagekit', 'serverless-stagekit/dotenv'),
  disable: maybe(['dotenv']),
  dotenv: maybe<object>({}, { path: ['.env.prod', '.env'] }, { path: { development: '.env.dev', prod: '.env.prod' } }),
  stage: maybe('dev', 'prod'),
  isProviderAVariable: fc.boolean(),
  writtenValue: maybe('written'),
  options: fc.record({ stage: maybe('dev', 'prod', 'test'), env: maybe('prod') }),
  nodeEnv: maybe('test'),
});
type Generated = typeof services extends fc.Arbitrary<infer Value> ? Value : never;

const { argv } = process;
let dir: string;
beforeEach(() => (dir = realpathSync(mkdtempSync(join(tmpdir(), 'stagekit-')))));
afterEach(() => {
  process.argv = argv;
  jest.restoreAllMocks();
  rmSync(dir, { recursive: true });
});

/** Writes the service, and returns it as the framework has resolved it when plugins load. */
function write({ files, plugin, disable, dotenv, stage, isProviderAVariable, writtenValue }: Generated) {
  for (const file of FILES) rmSync(join(dir, file), { force: true });
  for (const file of files) writeFileSync(join(dir, file), `FROM=${file}\n`);
  const provider = { name: 'aws', stage, environment: writtenValue && { FROM: writtenValue } };
  const resolved = {
    service: 'shop',
    plugins: [plugin],
    provider,
    custom: { provider, dotenv, stagekit: { disable } },
  };
  const written = { ...resolved, provider: isProviderAVariable ? '${self:custom.provider}' : provider };
  writeFileSync(join(dir, 'serverless.json'), JSON.stringify(written));
  return JSON.parse(JSON.stringify(resolved));
}

function byPlugin(service, options) {
  const isActive =
    service.plugins[0] !== 'serverless-stagekit' || umbrellaPlugins(pluginChoiceOf(service)).includes('dotenv');
  // As the framework fills them in.
  service.provider.stage ??= 'dev';
  service.functions ??= {};
  const host = {
    serviceDir: dir,
    configurationFilename: 'serverless.json',
    configurationInput: service,
    service,
    processedInput: { options },
  } as never;
  if (isActive) new Session(host, options, silent).inject();
  return { shipped: service.provider.environment?.FROM, loaded: process.env.FROM, isActive };
}

function forget() {
  restoreShell();
  delete applied.earlyEnvironment;
}

test('all four choose the same files, and agree on whether the plugin runs', async () => {
  jest.spyOn(process, 'cwd').mockReturnValue(dir);
  await fc.assert(
    fc.asyncProperty(services, async (generated) => {
      const { options, nodeEnv } = generated;
      if (nodeEnv === undefined) delete process.env.NODE_ENV;
      else process.env.NODE_ENV = nodeEnv;
      process.argv = ['node', 'sls', ...(options.env ? ['--env', options.env] : [])];
      const service = write(generated);

      await load({ options, resolveConfigurationProperty: async (path) => valueAt(service, ...path) });
      const early = process.env.FROM;
      forget();
      const { shipped, loaded, isActive } = byPlugin(service, options);
      forget();
      const library = resolveWhatIsKnown({ cwd: dir, options, warn: () => undefined });
      const { config: doctor } = await inspect(dir, options);

      if (isActive) expect(early).toBe(loaded);
      expect(valueAt(library, 'provider', 'environment', 'FROM')).toBe(shipped);
      expect(valueAt(doctor, 'provider', 'environment', 'FROM')).toBe(shipped);
    }),
    { numRuns: 300 },
  );
});
