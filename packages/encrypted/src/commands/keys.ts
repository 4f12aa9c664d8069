import { withProgress, type Utils } from '@stagekit/core/internal';
import { newIdentityText } from '../file/age.js';
import { recipientId, storeOf } from '../file/stage-store.js';
import { required, type SecretsCommand } from './command.js';

export async function printNewIdentity({ writeText }: Pick<Utils, 'writeText'>): Promise<void> {
  writeText(await newIdentityText());
}

export const keygen: SecretsCommand = (_project, _options, utils) => printNewIdentity(utils);

export const grant: SecretsCommand = async (project, options, utils) => {
  const store = storeOf(project);
  const id = await recipientId(project, required(options, 'to'), '--to');
  const isNew = await withProgress(utils, `Granting ${store.place.name}`, () => store.grant(id));
  if (isNew) utils.log.success(`${id} now opens ${store.place.name}.`);
  else utils.log.notice(`${id} opens ${store.place.name} already.`);
};

export const revoke: SecretsCommand = async (project, options, utils) => {
  const store = storeOf(project);
  const id = await recipientId(project, required(options, 'from'), '--from');
  await withProgress(utils, `Encrypting ${store.place.name} anew`, () => store.revoke(id));
  utils.log.success(`${store.place.name} has a new data key, which ${id} does not open.`);
  utils.log.notice("That key still opens the file in git's history, so change the secrets themselves too.");
};

export const recipients: SecretsCommand = (project, _options, { writeText }) => {
  writeText(storeOf(project).recipients().join('\n'));
};

export const rotate: SecretsCommand = async (project, options, utils) => {
  const store = storeOf(project);
  const chosen = typeof options.key === 'string' ? options.key : undefined;
  const ids = await withProgress(utils, `Rotating ${store.place.name}`, () => store.rotate(chosen));
  utils.log.success(`${store.place.name} has a new data key, under ${ids.join(', ')}.`);
};
