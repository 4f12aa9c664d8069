import { bulleted, warnOnce, withProgress, type Serverless, type Utils } from '@stagekit/core/internal';
import { awsOptions } from '@stagekit/core/internal/aws';
import type { Account } from './aws/account.js';
import { ensureBucket, plannedSteps } from './ensure.js';
import { orderOf, type Order } from './wanted.js';

const NOTHING_TO_DO = {
  unnamed: 'provider.deploymentBucket names no bucket, so the framework makes its own on deploy.',
  disabled: 'custom.deploymentBucket.enabled is false, so the bucket is left alone.',
};

// Read at the hook, since `deploy --package` brings the settings with which the package was made.
const readOrder = (serverless: Serverless, { log }: Utils): ReturnType<typeof orderOf> =>
  orderOf(serverless.service, { file: serverless.configurationFilename, warn: warnOnce(log) });

async function accountOf(serverless: Serverless): Promise<Account> {
  const { openAccount } = await import('./aws/account.js');
  return openAccount(await awsOptions(serverless, 'deployment-bucket'));
}

const ensure = (order: Order, serverless: Serverless, utils: Utils): Promise<void> =>
  withProgress(utils, `Checking bucket "${order.name}"`, async () =>
    ensureBucket(order, await accountOf(serverless), (step) => utils.log.notice(`Bucket "${order.name}": ${step}`)),
  );

export async function beforeDeploy(serverless: Serverless, utils: Utils): Promise<void> {
  const order = readOrder(serverless, utils);
  if (typeof order !== 'string') await ensure(order, serverless, utils);
}

export async function deployBucket(serverless: Serverless, utils: Utils): Promise<void> {
  const order = readOrder(serverless, utils);
  if (typeof order === 'string') {
    utils.log.notice(NOTHING_TO_DO[order]);
    return;
  }
  await ensure(order, serverless, utils);
  utils.log.success(`Bucket "${order.name}" is ready`);
}

export async function printPlan(serverless: Serverless, utils: Utils): Promise<void> {
  const order = readOrder(serverless, utils);
  if (typeof order === 'string') {
    utils.writeText(NOTHING_TO_DO[order]);
    return;
  }
  const steps = await withProgress(utils, `Checking bucket "${order.name}"`, async () =>
    plannedSteps(order, await accountOf(serverless)),
  );
  utils.writeText(
    steps.length === 0
      ? `Bucket "${order.name}" needs no change.`
      : bulleted(`Plan for bucket "${order.name}":`, steps),
  );
}
