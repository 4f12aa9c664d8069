import { resolve } from 'node:path';
import { textOption, valueAt, withProgress } from '@stagekit/core/internal';
import type { CliOptions, Serverless, Utils } from '@stagekit/core/internal';
import { readSecretValue } from './input.js';
import { checkName } from './names.js';
import { noSuchFile, seal, unseal } from './sealing.js';
import { keysOf, storeOf } from './stage-store.js';

type Command = (serverless: Serverless, options: CliOptions, utils: Utils) => void | Promise<void>;

const nameIn = (options: CliOptions): string => checkName(textOption(options, 'name') ?? '');
const pathIn = (options: CliOptions): string => textOption(options, 'path') ?? '';

async function valuesIn(
  { serviceDir, service }: Serverless,
  path: string,
  { log }: Utils,
): Promise<Map<string, string>> {
  const { readEnvFile } = await import('@stagekit/envfile/internal');
  const { valuesToImport } = await import('./import-values.js');
  const file = readEnvFile(resolve(serviceDir, path), path);
  if (!file) throw noSuchFile(path);
  const isExpanded = String(valueAt(service.custom, 'dotenv', 'variableExpansion')) !== 'false';
  return valuesToImport(file, { name: path, isExpanded, warn: log.warning });
}

export const COMMANDS = {
  async set(serverless, options, utils) {
    const [name, store] = [nameIn(options), storeOf(serverless, utils.log)];
    // A fault of the file shows before anyone types a secret.
    store.names();
    const value = await readSecretValue(name, process.stdin, process.stderr);
    await withProgress(utils, `Encrypting ${name}`, () => store.set(new Map([[name, value]])));
    if (value === '') utils.log.warning(`The value of ${name} is empty.`);
    utils.log.success(`Set ${name} in ${store.place.name}.`);
  },

  async get(serverless, options, { log }) {
    const values = await storeOf(serverless, log).get([nameIn(options)]);
    for (const value of values.values()) process.stdout.write(`${value}\n`);
  },

  list(serverless, _options, { log, writeText }) {
    const store = storeOf(serverless, log);
    const names = store.names();
    if (names.length > 0) writeText(names.join('\n'));
    else log.notice(`The stage "${store.place.stage}" has no secrets yet.`);
  },

  async remove(serverless, options, { log }) {
    const [name, store] = [nameIn(options), storeOf(serverless, log)];
    await store.remove(name);
    log.success(`Removed ${name} from ${store.place.name}.`);
  },

  async import(serverless, options, utils) {
    const [path, store] = [pathIn(options), storeOf(serverless, utils.log)];
    const values = await valuesIn(serverless, path, utils);
    await withProgress(utils, `Encrypting ${path}`, () => store.set(values));
    utils.log.success(
      `Set ${[...values.keys()].join(', ')} in ${store.place.name}. ${path} still holds the plain values.`,
    );
  },

  async rotate(serverless, options, utils) {
    const store = storeOf(serverless, utils.log);
    const arn = await withProgress(utils, `Rotating ${store.place.name}`, () =>
      store.rotate(textOption(options, 'key')),
    );
    utils.log.success(`${store.place.name} has a new data key, under ${arn}.`);
  },

  async seal(serverless, options, utils) {
    const name = pathIn(options);
    await withProgress(utils, `Sealing ${name}`, () =>
      seal(serverless.serviceDir, name, keysOf(serverless, utils.log)),
    );
    utils.log.success(`Sealed ${name} as ${name}.enc. Commit that one, and keep ${name} out of git.`);
  },

  async unseal(serverless, options, utils) {
    const name = pathIn(options).replace(/\.enc$/, '');
    const keys = keysOf(serverless, utils.log);
    await withProgress(utils, `Unsealing ${name}`, () =>
      unseal(serverless.serviceDir, name, keys, options.overwrite === true),
    );
    utils.log.success(`Restored ${name} from ${name}.enc.`);
  },
} satisfies Record<string, Command>;
