import { bulleted, warnOnce, withProgress, type Serverless, type Utils } from '@stagekit/core/internal';
import { awsOptions } from '@stagekit/core/internal/aws';
import type { Account } from './aws/account.js';
import { ensureBucket, plannedSteps } from './ensure.js';
import { bucketRequestOf, type BucketRequest } from './wanted.js';

const NOTHING_TO_DO = {
  unnamed: 'provider.deploymentBucket names no bucket, so the framework makes its own on deploy.',
  disabled: 'custom.deploymentBucket.enabled is false, so the bucket is left alone.',
};

// Read at the hook, since `deploy --package` brings the settings with which the package was made.
const readRequest = (serverless: Serverless, { log }: Utils): ReturnType<typeof bucketRequestOf> =>
  bucketRequestOf(serverless.service, { file: serverless.configurationFilename, warn: warnOnce(log) });

async function accountOf(serverless: Serverless): Promise<Account> {
  const { openAccount } = await import('./aws/account.js');
  return openAccount(await awsOptions(serverless, 'deployment-bucket'));
}

const ensure = (request: BucketRequest, serverless: Serverless, utils: Utils): Promise<void> =>
  withProgress(utils, `Checking bucket "${request.name}"`, async () =>
    ensureBucket(request, await accountOf(serverless), {
      done: (step) => utils.log.notice(`Bucket "${request.name}": ${step}`),
      warn: utils.log.warning,
    }),
  );

export async function beforeDeploy(serverless: Serverless, utils: Utils): Promise<void> {
  const request = readRequest(serverless, utils);
  if (typeof request !== 'string') await ensure(request, serverless, utils);
}

export async function deployBucket(serverless: Serverless, utils: Utils): Promise<void> {
  const request = readRequest(serverless, utils);
  if (typeof request === 'string') {
    utils.log.notice(NOTHING_TO_DO[request]);
    return;
  }
  await ensure(request, serverless, utils);
  utils.log.success(`Bucket "${request.name}" is ready`);
}

export async function printPlan(serverless: Serverless, utils: Utils): Promise<void> {
  const request = readRequest(serverless, utils);
  if (typeof request === 'string') {
    utils.writeText(NOTHING_TO_DO[request]);
    return;
  }
  const steps = await withProgress(utils, `Checking bucket "${request.name}"`, async () =>
    plannedSteps(request, await accountOf(serverless), utils.log.warning),
  );
  utils.writeText(
    steps.length === 0
      ? `Bucket "${request.name}" needs no change.`
      : bulleted(`Plan for bucket "${request.name}":`, steps),
  );
}
