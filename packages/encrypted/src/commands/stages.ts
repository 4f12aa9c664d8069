// Commands that concern two stages.
import { messageOf, StagekitError, withProgress, type CliOptions } from '@stagekit/core/internal';
import { checkStage } from '../file/names.js';
import { StageSecrets, storeOf } from '../file/stage-store.js';
import type { Project } from '../project.js';
import { nameIn, required, type SecretsCommand } from './command.js';

function otherStage({ stage }: Project, options: CliOptions, option: string): string {
  const other = checkStage(required(options, option));
  if (other !== stage) return other;
  throw new StagekitError(
    'INVALID_OPTION',
    `--${option} names "${stage}", which is the stage of this run. Set --stage too.`,
  );
}

export const diff: SecretsCommand = async (project, options, { log, writeText }) => {
  const other = otherStage(project, options, 'with');
  const ours = new StageSecrets(project);
  const theirs = new StageSecrets(project, other);
  const ourNames = new Set(ours.names());
  const theirNames = new Set(theirs.names());
  const missing = [
    ...[...ourNames].filter((name) => !theirNames.has(name)).map((name) => `${name} is missing in ${other}`),
    ...[...theirNames].filter((name) => !ourNames.has(name)).map((name) => `${name} is missing in ${project.stage}`),
  ];
  const common = [...ourNames].filter((name) => theirNames.has(name));
  let differing: string[] | undefined;
  try {
    const [ourValues, theirValues] = await Promise.all([ours.get(common), theirs.get(common)]);
    differing = common.filter((name) => ourValues.get(name) !== theirValues.get(name));
  } catch (error) {
    // Few may open production's file, and the names alone answer whether it is ready for a deploy.
    log.warning(`Only the names were compared. ${messageOf(error)}`);
  }
  const lines = [...missing, ...(differing ?? []).map((name) => `${name} differs`)].sort();
  if (lines.length > 0) writeText(lines.join('\n'));
  else log.success(`${project.stage} and ${other} have the same ${differing ? 'secrets' : 'names'}.`);
  if (missing.length > 0) process.exitCode = 1;
};

export const copy: SecretsCommand = async (project, options, utils) => {
  const name = nameIn(options);
  const target = storeOf(project, otherStage(project, options, 'to'));
  const verb = target.names().includes(name) ? 'Replaced' : 'Set';
  await withProgress(utils, `Copying ${name}`, async () => target.set(await new StageSecrets(project).get([name])));
  utils.log.success(`${verb} ${name} in ${target.place.name} with its value in ${project.stage}.`);
};
