import { withProgress } from '@stagekit/core/internal';
import { StageSecrets, storeOf } from '../file/stage-store.js';
import { nameIn, type SecretsCommand } from './command.js';

export const set: SecretsCommand = async (project, options, utils) => {
  const name = nameIn(options);
  const store = storeOf(project);
  // A fault of the file shows before anyone types a secret.
  store.names();
  const { readSecretValue } = await import('../file/input.js');
  const value = await readSecretValue(name, process.stdin, process.stderr);
  await withProgress(utils, `Encrypting ${name}`, () => store.set(new Map([[name, value]])));
  if (value === '') utils.log.warning(`The value of ${name} is empty.`);
  utils.log.success(`Set ${name} in ${store.place.name}.`);
};

export const get: SecretsCommand = async (project, options) => {
  const values = await new StageSecrets(project).get([nameIn(options)]);
  for (const value of values.values()) process.stdout.write(`${value}\n`);
};

export const list: SecretsCommand = (project, _options, { log, writeText }) => {
  const names = new StageSecrets(project).names();
  if (names.length > 0) writeText(names.join('\n'));
  else log.notice(`The stage "${project.stage}" has no secrets yet.`);
};

export const remove: SecretsCommand = async (project, options, { log }) => {
  const name = nameIn(options);
  const store = storeOf(project);
  await store.remove(name);
  log.success(`Removed ${name} from ${store.place.name}.`);
  if (new StageSecrets(project).names().includes(name)) log.notice(`The stage now inherits ${name}.`);
};
