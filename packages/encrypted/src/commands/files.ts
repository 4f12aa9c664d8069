import { withProgress } from '@stagekit/core/internal';
import { seal, unseal } from '../file/sealing.js';
import { keysOf } from '../file/stage-store.js';
import { required, type SecretsCommand } from './command.js';

export const sealCommand: SecretsCommand = async (project, options, utils) => {
  const name = required(options, 'path');
  await withProgress(utils, `Sealing ${name}`, () => seal(project.dir, name, keysOf(project)));
  utils.log.success(`Sealed ${name} as ${name}.enc. Commit that one, and keep ${name} out of git.`);
};

export const unsealCommand: SecretsCommand = async (project, options, utils) => {
  const name = required(options, 'path').replace(/\.enc$/, '');
  const overwrite = options.overwrite === true;
  await withProgress(utils, `Unsealing ${name}`, () => unseal(project.dir, name, keysOf(project), overwrite));
  utils.log.success(`Restored ${name} from ${name}.enc.`);
};
