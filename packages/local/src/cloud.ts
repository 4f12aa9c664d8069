// The local stand-in for AWS: a front that handlers call, the wiring behind it, and the engines behind that.
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { StagekitError, withProgress } from '@stagekit/core/internal';
import type { CloudSchedule, FinishedInvocation, Progress, ServerAddresses, Utils } from '@stagekit/core/internal';
import type { Config } from './config.js';
import { answerControl, CONTROL_PATH } from './control.js';
import { endpointsOf } from './engine/endpoints.js';
import { Engines } from './engine/engines.js';
import { errorAnswer, type Call } from './front/call.js';
import { Client } from './front/client.js';
import { open } from './front/forward.js';
import { openFront, type Front, type FrontAnswer } from './front/server.js';
import { emptyPlan, type Plan } from './plan/types.js';
import type { AsyncInvocation } from './sources/async.js';
import { schedulesOf } from './sources/bus.js';
import { Wiring } from './sources/wiring.js';
import { Store } from './store.js';

export interface CloudOptions extends Pick<Config, 'port' | 'endpoint'> {
  region: string;
  utils: Pick<Utils, 'log' | 'progress'>;
}

const SETTLING_STEP_MS = 20;

export class Cloud {
  /** Filled only while a test records. */
  readonly invocations: FinishedInvocation[] = [];
  plan: Plan;
  readonly #options: CloudOptions;
  readonly #front: Front;
  readonly #engines: Engines;
  readonly #store: Store;
  readonly #wiring: Wiring;
  #addresses: ServerAddresses | undefined;
  #progress: Progress | undefined;
  #isStopped = false;

  /** Opens the front's port. Engines start when they are needed. */
  static async open(options: CloudOptions): Promise<Cloud> {
    // Refused before anything is open.
    endpointsOf(options.endpoint);
    const cloud: Cloud = new Cloud(options, await openFront(options.port, (call) => cloud.#answer(call)));
    return cloud;
  }

  private constructor(options: CloudOptions, front: Front) {
    const { region, utils } = options;
    const { url: endpoint } = front;
    this.#options = options;
    this.#front = front;
    this.plan = emptyPlan(region);
    this.#engines = new Engines({
      endpoints: endpointsOf(options.endpoint),
      endpoint,
      region,
      onProgress: (message) => this.#showProgress(message),
      onDeath: (engine) => this.#die(engine),
    });
    this.#store = new Store(new Client(this.#engines.handle, region, endpoint), utils.log.warning);
    this.#wiring = new Wiring({
      engines: this.#engines.handle,
      region,
      endpoint,
      plan: () => this.plan,
      log: utils.log,
      idleMsOf: (service) => this.#engines.idleMsOf(service),
    });
  }

  get url(): string {
    return this.#front.url;
  }

  /** Creates and seeds what is new, and then delivers by the plan. If it fails, the last plan stays in force. */
  async apply(plan: Plan, { port, endpoint }: Pick<Config, 'port' | 'endpoint'>): Promise<void> {
    const { utils, ...first } = this.#options;
    if (!isDeepStrictEqual([plan.region, port, endpoint], [first.region, first.port, first.endpoint])) {
      const message = "The region, and the local resources' port and endpoint, change only with a restart.";
      throw new StagekitError('LOCAL_NEEDS_RESTART', message);
    }
    await withProgress(utils, 'Starting the local resources', async (progress) => {
      this.#progress = progress;
      await this.#engines.prepare();
      progress.update('Creating the local resources');
      await this.#wiring.readers.skipSeeds(await this.#store.provide(plan));
    }).finally(() => (this.#progress = undefined));
    this.plan = plan;
    await this.#wiring.readers.follow(plan.mappings);
  }

  /** Creates only the plan's parameters and secrets, for what reads them before the server starts. */
  async provideValues(plan: Plan): Promise<void> {
    const resources = plan.resources.filter(({ type }) => /^AWS::(SSM|SecretsManager)::/.test(type));
    await this.#store.provide({ ...plan, resources });
  }

  connect(addresses: ServerAddresses): void {
    this.#addresses = addresses;
    this.#wiring.context.functions.url = addresses.lambdaUrl;
  }

  schedules(): CloudSchedule[] {
    return schedulesOf(this.#wiring.context);
  }

  nameOf(functionKey: string): string | undefined {
    return [...this.plan.functionKeys].find(([, key]) => key === functionKey)?.[0];
  }

  invokeAsync(functionKey: string, invocation: AsyncInvocation): void {
    this.#wiring.async.add(this.nameOf(functionKey) ?? functionKey, invocation);
  }

  /** Resolves when every queue that a function reads, every stream and every retry has drained. */
  async settled(timeoutMs: number): Promise<void> {
    const { readers, async, context } = this.#wiring;
    const deadline = Date.now() + timeoutMs;
    const changes = (): number => async.total + context.wakeups.total;
    readers.wakeStreams();
    // Work can move to a source that has just been asked, so it takes two quiet rounds in a row.
    for (let quietRounds = 0; quietRounds < 2;) {
      const before = changes();
      const busy = async.firstBusy ?? (await readers.firstBusy());
      quietRounds = busy === undefined && changes() === before ? quietRounds + 1 : 0;
      if (quietRounds > 0) continue;
      if (Date.now() > deadline) {
        throw new StagekitError('LOCAL_NOT_SETTLED', `After ${timeoutMs} ms, ${busy ?? 'the service'} still has work.`);
      }
      await sleep(SETTLING_STEP_MS);
    }
  }

  /** Back to the seeds, with empty queues and no invocations. */
  async reset(): Promise<void> {
    const { readers, async } = this.#wiring;
    await this.#wiring.pause();
    try {
      await this.#store.reset(this.plan);
      await readers.skipSeeds(this.plan.resources);
      this.invocations.length = 0;
    } finally {
      async.resume();
      await readers.follow(this.plan.mappings);
    }
  }

  async stop(): Promise<void> {
    if (this.#isStopped) return;
    this.#isStopped = true;
    const ended = this.#wiring.end();
    this.#front.close();
    await Promise.all([ended, this.#engines.stop()]);
  }

  async #answer(call: Call): Promise<FrontAnswer> {
    if (call.path.startsWith(CONTROL_PATH)) return answerControl(call, this);
    const isConnection = call.service === 'execute-api' && /\/(@|%40)connections\//.test(call.path);
    if (call.service !== 'lambda' && !isConnection) return this.#wiring.handle(call);
    const url = isConnection ? this.#addresses?.websocketUrl?.replace(/^ws/, 'http') : this.#addresses?.lambdaUrl;
    if (url === undefined) return errorAnswer(503, 'ServiceException', 'The offline server has no port open for this.');
    const response = await open(url, { ...call, headers: { ...call.headers, host: undefined } });
    return { status: response.statusCode ?? 502, headers: response.headers, body: response };
  }

  #showProgress(message: string): void {
    // An install takes minutes, and a log that is no terminal shows no progress line.
    if (message.startsWith('Installing')) this.#options.utils.log.notice(`${message}.`);
    this.#progress?.update(message);
  }

  #die(engine: string): void {
    if (this.#isStopped) return;
    this.#options.utils.log.error(`${engine} has ended, and the local data with it. Start the command again.`);
    process.exit(1);
  }
}
