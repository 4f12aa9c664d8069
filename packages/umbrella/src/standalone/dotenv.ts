// `serverless-stagekit dotenv`: `sls dotenv` without the framework's start-up, and without AWS.
import type { CustomSource } from '@stagekit/config/internal';
import { dotenvCommand } from '@stagekit/dotenv/internal/commands';
import { parseOptions, usageOf } from './arguments.js';
import { ONLY_AWS_KNOWS, openHost } from './service-host.js';

const unknown: CustomSource = () => ONLY_AWS_KNOWS;

const aws: CustomSource = async ({ address, options, resolveConfigurationProperty }) =>
  address === 'region'
    ? (options.region ?? (await resolveConfigurationProperty(['provider', 'region'])) ?? 'us-east-1')
    : ONLY_AWS_KNOWS;

export async function dotenv(args: string[]): Promise<void> {
  const options = parseOptions(args, 'dotenv', dotenvCommand);
  if (options.help) {
    process.stdout.write(`${usageOf('dotenv', dotenvCommand)}\n`);
    return;
  }
  const sources = { ssm: unknown, cf: unknown, s3: unknown, aws };
  const host = await openHost({ command: 'dotenv', options, isResolved: () => true, sources });
  await host.run(['dotenv:show']);
}
