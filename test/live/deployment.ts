// The live check's service, in a temporary folder and in the account.
import { randomBytes } from 'node:crypto';
import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CloudFormation } from '@aws-sdk/client-cloudformation';
import { CloudWatchLogs } from '@aws-sdk/client-cloudwatch-logs';
import { KMS } from '@aws-sdk/client-kms';
import { Lambda } from '@aws-sdk/client-lambda';
import { Running, type Finished } from '../bed/process';
import { HOSTS, ROOT } from '../bed/service';
import type { Settings } from './settings';

export const newName = (): string => `stagekit-live-${randomBytes(3).toString('hex')}`;

const unless = (name: string, pattern = /./) => {
  return (error: Error) => (error.name === name && pattern.test(error.message) ? undefined : Promise.reject(error));
};

export class Deployment {
  readonly password = randomBytes(16).toString('hex');
  readonly stack: string;
  /** The second round changes the queues. */
  round = 1;
  readonly #root = mkdtempSync(join(tmpdir(), 'stagekit-live-'));
  readonly #dir = join(this.#root, 'service');

  constructor(
    readonly settings: Settings,
    readonly name: string,
  ) {
    this.stack = `${name}-dev`;
    cpSync(join(__dirname, 'service'), this.#dir, { recursive: true });
    mkdirSync(join(this.#root, 'node_modules'));
    symlinkSync(ROOT, join(this.#root, 'node_modules/serverless-stagekit'), 'junction');
  }

  client<Client>(Client: new (options: object) => Client): Client {
    const { profile, region, emulator } = this.settings;
    return new Client({ profile, region, endpoint: emulator });
  }

  start(args: string[], input?: string): Running {
    const { profile, region, emulator } = this.settings;
    const env = {
      ...process.env,
      LIVE_SERVICE: this.name,
      LIVE_ROUND: String(this.round),
      SLS_TELEMETRY_DISABLED: '1',
      // The framework's own SDK ignores AWS_ENDPOINT_URL.
      ...(emulator && { NODE_OPTIONS: `--require ${JSON.stringify(join(ROOT, 'test/bed/preload.cjs'))}` }),
    };
    const cli = [join(HOSTS.serverless, 'bin/serverless.js'), ...args, '--aws-profile', profile, '--region', region];
    return new Running(process.execPath, cli, this.#dir, env, input);
  }

  async sls(command: string, input?: string): Promise<Finished> {
    const run = await this.start(command.split(' '), input).finished;
    if (run.code !== 0) throw new Error(`"sls ${command}" failed: ${run.output.trim().slice(-600)}`);
    return run;
  }

  async create(): Promise<void> {
    await this.sls('secrets set --name password', this.password);
    await this.sls('deploy');
  }

  async invoke(key: string, event: object = {}) {
    const request = { FunctionName: `${this.stack}-${key}`, Payload: JSON.stringify(event), LogType: 'Tail' } as const;
    const { Payload, LogResult = '', $metadata } = await this.client(Lambda).invoke(request);
    const log = Buffer.from(LogResult, 'base64').toString();
    return { result: JSON.parse(Payload!.transformToString()), log, requestId: $metadata.requestId };
  }

  /** The address in an output of the stack. An emulator prints AWS's host names, so it is asked itself. */
  async urlOf(output: string): Promise<string> {
    if (this.settings.emulator) return this.settings.emulator;
    const { Stacks } = await this.client(CloudFormation).describeStacks({ StackName: this.stack });
    return Stacks![0].Outputs!.find(({ OutputKey }) => OutputKey === output)!.OutputValue!;
  }

  async physicalIds(): Promise<Map<string, string | undefined>> {
    const { StackResources = [] } = await this.client(CloudFormation).describeStackResources({ StackName: this.stack });
    return new Map(StackResources.map((one) => [one.LogicalResourceId!, one.PhysicalResourceId]));
  }

  async key() {
    const found = this.client(KMS).describeKey({ KeyId: `alias/dev-${this.name}` });
    return (await found.catch(unless('NotFoundException')))?.KeyMetadata;
  }

  async removeStack(): Promise<void> {
    const found = this.client(CloudFormation).describeStacks({ StackName: this.stack });
    if (await found.catch(unless('ValidationError', /does not exist/))) await this.sls('remove');
  }

  /** Lambda makes a log group again for a line that comes after the stack is gone. */
  async removeLogGroups(): Promise<void> {
    const logs = this.client(CloudWatchLogs);
    const { logGroups = [] } = await logs.describeLogGroups({ logGroupNamePrefix: `/aws/lambda/${this.stack}-` });
    for (const { logGroupName } of logGroups) await logs.deleteLogGroup({ logGroupName });
  }

  async removeKey(): Promise<void> {
    const key = await this.key();
    if (!key) return;
    await this.client(KMS).scheduleKeyDeletion({ KeyId: key.KeyId, PendingWindowInDays: 7 });
    await this.client(KMS).deleteAlias({ AliasName: `alias/dev-${this.name}` });
  }

  removeFolder(): void {
    rmSync(this.#root, { recursive: true, force: true });
  }
}
