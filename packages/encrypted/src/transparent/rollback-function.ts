// `rollback function` brings back a version's code, and keeps today's handler.
import { messageOf, StagekitError, textOption, type CliOptions, type Serverless } from '@stagekit/core/internal';
import { functionConfiguration } from '../aws/deployed.js';
import type { Project } from '../project.js';
import { isWrapperHandler } from './wrap.js';

export async function refuseCodeWithoutWrapper(
  { service }: Serverless,
  project: Project,
  options: CliOptions,
): Promise<void> {
  const key = textOption(options, 'function') ?? '';
  const version = String(options['function-version']);
  const name = service.functions[key]?.name;
  // An unknown function or version is the host's to report.
  if (name === undefined) return;
  const aws = await project.aws();
  const [present, earlier] = await Promise.all([
    functionConfiguration(aws, name),
    functionConfiguration(aws, name, version),
  ]).catch((error: unknown) => {
    // A rollback is wanted in a hurry, and the host needs no such right for it.
    project.log.warning(
      `Whether version ${version} has the wrapper of its secrets is not checked. ${messageOf(error)}`,
    );
    return [];
  });
  if (!earlier || !isWrapperHandler(present?.Handler) || present?.Handler === earlier.Handler) return;
  throw new StagekitError(
    'NEEDS_FULL_DEPLOY',
    `Version ${version} of function "${key}" lacks the wrapper that is now its handler, so its code could not start. ` +
      'Nothing was changed. Roll back the whole service with "serverless rollback".',
  );
}
