import { SSM } from '@aws-sdk/client-ssm';
import { createService, importSecrets, type RunOptions, type Service } from '../bed';
import { unpack } from '../bed/lambda';
import { median, peer, type Benchmark } from './benchmark';

const RUNS = 7;
const LATENCY_MS = 20;
const POWERTOOLS = '@aws-lambda-powertools/parameters';
const plugins = ['serverless-stagekit/encrypted'];

const secretsOf = (count: number) =>
  Object.fromEntries(Array.from({ length: count }, (_, n) => [`SECRET_${n}`, `value-${n}-`.padEnd(32, 'x')]));

/** `load` is an expression whose promise gives a map that holds the secrets. */
async function coldStart(service: Service, count: number, load: string, options: RunOptions) {
  const script = `const start = performance.now();
(${load}).then((all) => console.log(Object.values(all).filter((one) => /^value-\\d/.test(one)).length, performance.now() - start));`;
  service.aws.latencyMs = LATENCY_MS;
  service.aws.calls.length = 0;
  const times: number[] = [];
  while (times.length < RUNS) {
    const { stdout } = await service.node(['-e', script], options);
    const [opened, milliseconds] = stdout.split(' ').map(Number);
    if (opened !== count) throw new Error(`${opened} of ${count} secrets were opened.`);
    times.push(milliseconds);
  }
  return [count, service.aws.calls.length / RUNS, Math.round(median(times))];
}

const bytesOf = (service: Service) => JSON.stringify(service.packagedEnvironment()).length;

async function transparent(count: number) {
  const secrets = secretsOf(count);
  const environment = Object.fromEntries(Object.keys(secrets).map((name) => [name, `\${secrets:${name}}`]));
  const config = { plugins, provider: { environment }, custom: { encryption: { transparent: true } } };
  const service = await createService({ aws: true, config });
  await importSecrets(service, secrets);
  await service.sls('package');
  const options = unpack(service, 'api');
  const load = `import('./${options.env._HANDLER.replace('.handler', '.mjs')}').then(() => process.env)`;
  return ['`transparent`', ...(await coldStart(service, count, load, options)), bytesOf(service)];
}

async function inHandler(mode: string, count: number) {
  const encrypted = secretsOf(count);
  const config = { plugins, provider: { environment: encrypted }, custom: { encrypted, encryption: { mode } } };
  const service = await createService({ aws: true, config });
  await service.sls('package');
  const env = { ...service.packagedEnvironment(), AWS_REGION: 'us-east-1' };
  const load = "require('serverless-stagekit/runtime').secrets()";
  return [`\`secrets()\`, \`${mode}\` mode`, ...(await coldStart(service, count, load, { env })), bytesOf(service)];
}

async function powertools(count: number) {
  const service = await createService({ aws: true, config: {}, link: peer(POWERTOOLS) });
  for (const [name, Value] of Object.entries(secretsOf(count))) {
    await service.aws.client(SSM).putParameter({ Name: `/shop/${name}`, Type: 'SecureString', Value });
  }
  const load = `require('${POWERTOOLS}/ssm').getParameters('/shop', { decrypt: true })`;
  const figures = await coldStart(service, count, load, { env: { AWS_REGION: 'us-east-1' } });
  return ["Powertools' `getParameters`", ...figures, 0];
}

export default {
  title: 'Secrets at cold start',
  method:
    `The time in a new process from the first import until the secrets are there, with the packaged environment: the median of ${RUNS} runs. ` +
    'For `transparent` that is the import of the wrapper from the unpacked zip, and for the others it includes loading the SDK. ' +
    `AWS is the emulator, over plain HTTP, with ${LATENCY_MS} ms added to each call. Each secret has 32 characters. ` +
    "The emulator's KMS blobs are shorter than real ones, so on AWS `kms` mode takes more bytes for each secret, and the other two more bytes once.",
  async run() {
    return [
      ['Way', 'Secrets', 'AWS calls', 'Cold start (ms)', 'Environment (bytes)'],
      await transparent(10),
      await inHandler('envelope', 10),
      await inHandler('kms', 10),
      await inHandler('kms', 1),
      await powertools(10),
    ];
  },
} satisfies Benchmark;
