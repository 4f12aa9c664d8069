import { join } from 'node:path';
import { ageKey, createService, importSecrets, stagekit, type Finished } from '../bed';
import { median, type Benchmark } from './benchmark';

const RUNS = 9;
const DOTENVX = join(__dirname, 'node_modules/@dotenvx/dotenvx/src/cli/dotenvx.js');
const values = Object.fromEntries(Array.from({ length: 20 }, (_, n) => [`VALUE_${n}`, `value-${n}`]));

type Command = [name: string, run: () => Promise<Finished>];

/** The commands take turns, so that a busy moment slows them all. */
async function compare(expected: string, commands: Command[]) {
  const times = commands.map((): number[] => []);
  for (let round = 0; round < RUNS; round++) {
    for (const [index, [name, run]] of commands.entries()) {
      const start = performance.now();
      const { stdout } = await run();
      times[index].push(performance.now() - start);
      if (!stdout.includes(expected)) throw new Error(`${name} did not print ${expected}.`);
    }
  }
  const medians = times.map(median);
  return commands.map(([name], index) => [
    `\`${name}\``,
    Math.round(medians[index]),
    (medians[index] / medians[0]).toFixed(1),
  ]);
}

export default {
  title: 'Commands without the framework',
  method:
    `The wall time of each command, started without \`npx\`: the median of ${RUNS} runs, in turn with the commands it is compared to. ` +
    'The service has 20 values in `.env` and 20 in a secrets file with an age key. The program that is run is `printenv`, and each output is checked. ' +
    'dotenvx 2.38 runs with its online features and its secret store turned off.',
  async run() {
    const plugins = ['serverless-stagekit'];
    const lines = Object.entries(values).map(([name, value]) => `${name}=${value}\n`);
    const service = await createService({ config: { plugins }, files: { '.env': lines.join('') } });
    const running = await compare('value-19', [
      ['stagekit run', () => stagekit(service, 'run -- printenv VALUE_19')],
      ['dotenvx run', () => service.node([DOTENVX, 'run', '--no-armor', '--no-native', '--', 'printenv', 'VALUE_19'])],
      ['sls export-env --exec', () => service.sls(['export-env', '--exec', 'printenv VALUE_19'])],
    ]);

    const { recipient, env } = await ageKey(service);
    service.configure({ plugins, custom: { encryption: { recipients: [recipient] } } });
    await importSecrets(service, values, { env });
    const listing = await compare('VALUE_19', [
      ['stagekit secrets list', () => stagekit(service, 'secrets list')],
      ['sls secrets list', () => service.sls('secrets list')],
    ]);
    const getting = await compare('value-19', [
      ['stagekit secrets get', () => stagekit(service, 'secrets get VALUE_19', { env })],
      ['sls secrets get', () => service.sls('secrets get --name VALUE_19', { env })],
    ]);
    return [['Command', 'Time (ms)', 'Times that of `stagekit`'], ...running, ...listing, ...getting];
  },
} satisfies Benchmark;
