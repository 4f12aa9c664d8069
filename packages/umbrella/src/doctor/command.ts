import { join } from 'node:path';
import type { Options } from '@stagekit/config/internal';
import { bulleted, didYouMean, StagekitError, type CliOptions, type Serverless } from '@stagekit/core/internal';
import { inspect } from '../inspect.js';
import type { Report } from '../report.js';
import { findingsOf, gapsOf } from './checks.js';
import { trackedEnvFiles } from './tracked-files.js';

export async function doctor(path: string | undefined, options: Options): Promise<Report> {
  const inspection = await inspect(path, options);
  const tracked = trackedEnvFiles(inspection);
  const findings = findingsOf(inspection, tracked);
  const gaps = gapsOf(inspection, tracked);
  const { name } = inspection.file;
  const count = findings.length === 1 ? '1 problem' : `${findings.length} problems`;
  const sections = [
    findings.length === 0 ? `No problems found in ${name}.` : bulleted(`Found ${count} in ${name}:`, findings),
    ...(gaps.length === 0 ? [] : [bulleted('Not checked:', gaps)]),
  ];
  return { text: sections.join('\n\n'), exitCode: findings.length === 0 ? 0 : 1 };
}

const HOST_FLAGS = [
  'app',
  'aws-profile',
  'config',
  'debug',
  'env',
  'org',
  'param',
  'region',
  'stage',
  'use-local-credentials',
  'verbose',
];
const SHORT_FLAGS = ['c', 'r', 's'];

/** The host checks flags too late for us, and a misspelt `--stage` would get another stage's verdict. */
function refuseUnknownFlags(options: CliOptions): void {
  const flag = Object.keys(options).find((one) => !HOST_FLAGS.includes(one) && !SHORT_FLAGS.includes(one));
  if (flag === undefined) return;
  throw new StagekitError(
    'INVALID_OPTION',
    `sls stagekit doctor has no option "${flag}".${didYouMean(flag, HOST_FLAGS)}`,
  );
}

/**
 * Runs while plugins are set up, and ends the process: before any hook, the host would resolve `${ssm:…}` and the
 * like, which needs AWS.
 */
export async function doctorInsideHost(serverless: Serverless, options: CliOptions): Promise<never> {
  refuseUnknownFlags(options);
  const { text, exitCode } = await doctor(join(serverless.serviceDir, serverless.configurationFilename), options);
  await new Promise((resolve) => process.stdout.write(`${text}\n`, resolve));
  return process.exit(exitCode);
}
