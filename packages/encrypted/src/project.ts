// What the secrets commands need to know of a service, with or without the framework.
import { dryRunOf, StagekitError, type Log, type Serverless } from '@stagekit/core/internal';
import type { AwsOptions } from '@stagekit/core/internal/aws';

export interface Project {
  dir: string;
  /** The name of the configuration file, for messages. */
  file: string;
  service: string;
  stage: string;
  region: string;
  /** The part of `custom` that the command needs. */
  custom: unknown;
  /** The shell with the env files, where age identities are looked for. */
  variables: Record<string, string | undefined>;
  log: Log;
  aws: () => Promise<AwsOptions>;
  /** Present while `plan` packages, which must create nothing. */
  dryRun?: { isOffline: boolean };
  /** The service as a stage has it, with the settings that say which keys a new data key goes to. */
  withKeySettings: (stage: string) => Promise<Project>;
}

const KEY_SETTINGS = [['kmsKeyId'], ['kmsKeyPolicy'], ['kmsKeyTags'], ['encryption', 'recipients']];

/** The framework resolves one stage a run, and a key meant for dev must not get production's secrets. */
async function refuseKeysByStage(serverless: Serverless, stage: string): Promise<void> {
  const { WrittenService } = await import('@stagekit/core/internal/host/written');
  const written = new WrittenService(serverless);
  if (!KEY_SETTINGS.some((path) => written.isVariableAt(['custom', ...path]))) return;
  throw new StagekitError(
    'SECRETS_FILE_NOT_FOUND',
    `There is no secrets.${stage}.yml, and its keys come from variables that this run has resolved for another ` +
      `stage. Run the same command as "npx serverless-stagekit secrets …", or set one secret with --stage ${stage} first.`,
  );
}

export function projectOf(serverless: Serverless, log: Log): Project {
  const aws = serverless.getProvider('aws');
  const project: Project = {
    dir: serverless.serviceDir,
    file: serverless.configurationFilename,
    service: serverless.service.service,
    stage: aws.getStage(),
    region: aws.getRegion(),
    custom: serverless.service.custom,
    variables: process.env,
    log,
    aws: async () => (await import('@stagekit/core/internal/aws')).awsOptions(serverless, 'encrypted'),
    dryRun: dryRunOf(serverless),
    async withKeySettings(stage) {
      if (stage !== project.stage) await refuseKeysByStage(serverless, stage);
      return { ...project, stage };
    },
  };
  return project;
}
