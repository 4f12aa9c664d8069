// One command with `--local`. The offline server owns a cloud; any other command uses the one that is running.
import { commandOf, defineConfig, StagekitError, warnOnce } from '@stagekit/core/internal';
import type { CloudSchedule, Environment, EnvironmentPipeline, EnvironmentRequest } from '@stagekit/core/internal';
import type { FinishedInvocation, LocalCloud, ServerAddresses, Serverless, Utils } from '@stagekit/core/internal';
import { standaloneAwsOptions, type AwsOptions } from '@stagekit/core/internal/aws';
import { announceCloud, runningClouds } from '@stagekit/core/internal/running-clouds';
import { memo } from '@stagekit/core/internal/util/memo';
import { Cloud } from './cloud.js';
import { section, type Config } from './config.js';
import { isFront } from './control.js';
import { accessVariables, CREDENTIALS, handlerEnvironment } from './credentials.js';
import { resolveEnvironment } from './plan/environment.js';
import { EVENT_TYPES } from './plan/events.js';
import { planOf } from './plan/read.js';
import { stackOf } from './plan/service.js';
import type { LocalStack } from './plan/stack.js';
import type { Plan } from './plan/types.js';
import { testChannel, type Report } from './testing/channel.js';

/** Tells the child that reads an edited service which cloud it is for. */
const READER_VARIABLE = 'STAGEKIT_LOCAL_ENDPOINT';

export class Session implements LocalCloud {
  readonly preload = require.resolve('./sdk-v2.js');
  readonly eventTypes = EVENT_TYPES;
  readonly record: ((invocation: FinishedInvocation) => void) | undefined;
  readonly #serverless: Serverless;
  readonly #utils: Utils;
  readonly #pipeline: EnvironmentPipeline;
  readonly #config: () => Config;
  readonly #warn: (message: string) => void;
  #cloud: Cloud | undefined;
  #endpoint = '';
  #withdraw: (() => void) | undefined;

  constructor(serverless: Serverless, utils: Utils, pipeline: EnvironmentPipeline) {
    this.#serverless = serverless;
    this.#utils = utils;
    this.#pipeline = pipeline;
    const config = defineConfig<Config>(serverless, utils.log, section);
    // Stacks run side by side, so a test's never takes the fixed port.
    this.#config = () => (testChannel() ? { ...config(), port: 0 } : config());
    this.#warn = warnOnce(utils.log);
    if (testChannel()) this.record = (invocation) => void this.#cloud?.invocations.push(invocation);
  }

  /** The pipeline's resolve phase. It needs the endpoint's address, but no resource. */
  async resolve(variables: Environment, { consumer }: EnvironmentRequest): Promise<Environment> {
    const values = resolveEnvironment(variables, await this.#firstStack(), this.#warn);
    return consumer === 'export-env' ? { ...values, ...accessVariables(this.#endpoint, this.#region) } : values;
  }

  readonly start = memo(async () => {
    await this.#open();
    await this.reconfigure();
    this.#utils.log.notice(`Local AWS endpoint: ${this.#endpoint}`);
  });

  async reconfigure(): Promise<void> {
    const plan = await this.#plan();
    for (const notice of plan.notices) this.#warn(notice);
    await this.#cloud?.apply(plan, this.#config());
    // A test's stack is its own.
    if (!testChannel()) await this.#announce(plan);
  }

  connect(addresses: ServerAddresses): Promise<void> {
    this.#cloud?.connect(addresses);
    const variables = resolvedTexts(this.#serverless.service.provider.environment ?? {});
    const report: Report = {
      addresses,
      environment: { ...variables, ...accessVariables(this.#endpoint, this.#region) },
    };
    testChannel()?.write(`${JSON.stringify(report)}\n`);
    return Promise.resolve();
  }

  async stop(): Promise<void> {
    this.#withdraw?.();
    await this.#cloud?.stop();
  }

  readerEnvironment(): Record<string, string> {
    return { [READER_VARIABLE]: this.#endpoint };
  }

  handlerEnvironment(environment: Record<string, string | undefined>): Record<string, string> {
    return handlerEnvironment(environment, this.#endpoint, this.#region);
  }

  /** For a command that runs the user's code in this process, or with its environment. */
  async becomeHandler(): Promise<void> {
    await this.#open();
    const environment = this.handlerEnvironment(process.env);
    for (const name of Object.keys(process.env)) if (!(name in environment)) Reflect.deleteProperty(process.env, name);
    Object.assign(process.env, environment);
    await import('./sdk-v2.js');
  }

  schedules(): CloudSchedule[] {
    return this.#cloud?.schedules() ?? [];
  }

  invokeAsync(functionKey: string, event: string, requestId: string, source = 'async'): void {
    this.#cloud?.invokeAsync(functionKey, { event, requestId, source });
  }

  async awsOptions(): Promise<AwsOptions> {
    await this.#provideValues();
    const options = standaloneAwsOptions('local', this.#region);
    return { ...options, endpoint: this.#endpoint, credentials: CREDENTIALS, onSlowCall: undefined };
  }

  get #region(): string {
    return this.#serverless.getProvider('aws').getRegion();
  }

  get #stage(): string {
    return this.#serverless.getProvider('aws').getStage();
  }

  readonly #open = memo(async () => {
    this.#endpoint = process.env[READER_VARIABLE] ?? (await this.#ownOrRunningEndpoint());
  });

  /** Live secrets are fetched while the environments are worked out, which is before `start`. */
  readonly #provideValues = memo(async () => {
    await this.#open();
    await this.#cloud?.provideValues(await this.#plan());
  });

  async #plan(): Promise<Plan> {
    return planOf(await this.#stack(), this.#config(), this.#serverless.serviceDir);
  }

  async #ownOrRunningEndpoint(): Promise<string> {
    if (commandOf(this.#serverless).startsWith('offline')) {
      const { port, endpoint } = this.#config();
      this.#cloud = await Cloud.open({ port, endpoint, region: this.#region, utils: this.#utils });
      return this.#cloud.url;
    }
    for (const { url, stage, region } of runningClouds(this.#serverless.serviceDir)) {
      if (stage === this.#stage && region === this.#region && (await isFront(url))) return url;
    }
    throw new StagekitError(
      'LOCAL_NOT_RUNNING',
      `No local resources are running for stage "${this.#stage}" in ${this.#region}. ` +
        `Start "sls offline start --local --stage ${this.#stage}" in another terminal.`,
    );
  }

  async #stack(): Promise<LocalStack> {
    await this.#open();
    return stackOf(this.#serverless, this.#pipeline, this.#config(), this.#endpoint);
  }

  /** Every function's environment is worked out at once, so they share one stack. */
  readonly #firstStack = memo(() => this.#stack());

  async #announce({ resources }: Plan): Promise<void> {
    const tables = resources.filter(({ type }) => type.startsWith('AWS::DynamoDB::'));
    this.#withdraw = await announceCloud(this.#serverless.serviceDir, {
      url: this.#endpoint,
      stage: this.#stage,
      region: this.#region,
      tables: Object.fromEntries(tables.map(({ logicalId, name }) => [logicalId, name])),
    });
  }
}

const resolvedTexts = (variables: Environment): Record<string, string> =>
  Object.fromEntries(
    Object.entries(variables).filter((entry): entry is [string, string] => typeof entry[1] === 'string'),
  );
