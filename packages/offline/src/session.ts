import { createRequire } from 'node:module';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import {
  environmentPipeline,
  listedPlugins,
  localCloudOf,
  messageOf,
  StagekitError,
  warnOnce,
} from '@stagekit/core/internal';
import type { CliOptions, EnvironmentPipeline, LocalCloud, Log, Serverless } from '@stagekit/core/internal';
import { repeatDetector } from '@stagekit/core/internal/util/interrupt';
import { formatTable } from '@stagekit/core/internal/util/table';
import { READING_VARIABLE } from './config.js';
import { deploymentOf } from './events/deployment.js';
import { Fleet, type FleetSettings } from './functions/fleet.js';
import { readOptions, type Options } from './options.js';
import { Preparation } from './preparation.js';
import { identityOverrides } from './protocols/auth/identity.js';
import { commaList, type Lasting, type Listing, type ServerSetup } from './protocols/setup.js';
import { sourcesOf } from './protocols/sources.js';
import { envFilesOf, loadedModules, type ConfigSources } from './reload/config-files.js';
import { sendReading } from './reload/reader.js';
import { shellEnvironment } from './reload/shell.js';
import { partsOf, snapshotOf, withChanges, type Snapshot } from './reload/snapshot.js';
import { unbuiltHandlers } from './reload/unbuilt-handlers.js';
import { noteConfiguration } from './reload/watch.js';
import { Reporter } from './reporter.js';
import { Servers } from './servers.js';
import { adoptTimeZone, startUpNotes } from './start-up-notes.js';

/** Settings that are used once, as the server starts. */
const START_OPTIONS = ['useInProcess', 'preLoadModules'] as const;

function untilInterrupted(abandoned: AbortSignal): Promise<void> {
  const isRepeat = repeatDetector();
  return new Promise((resolve) => {
    const onSignal = (): void => (isRepeat() ? process.exit(130) : resolve());
    process.on('SIGINT', onSignal).on('SIGTERM', onSignal);
    abandoned.addEventListener('abort', () => process.off('SIGINT', onSignal).off('SIGTERM', onSignal));
  });
}

function preload(serviceDir: string, { preLoadModules }: Options): void {
  for (const name of commaList(preLoadModules)) {
    try {
      createRequire(join(serviceDir, 'index.js'))(name);
    } catch (cause) {
      const message = `preLoadModules names "${name}", which cannot be loaded: ${messageOf(cause)}`;
      throw new StagekitError('OFFLINE_PRELOAD', message, { cause });
    }
  }
}

const tableOf = (listings: Listing[]): string =>
  formatTable(listings.map(({ trigger, path, target }) => ['', trigger, path, target]));

/** One run of `offline`. */
export class Session {
  /** Settles on SIGINT or SIGTERM. */
  interrupted?: Promise<void>;
  readonly #serverless: Serverless;
  readonly #cli: CliOptions;
  readonly #pipeline: EnvironmentPipeline;
  readonly #preparation: Preparation;
  readonly #reporter: Reporter;
  readonly #notice: (message: string) => void;
  readonly #servers = new Servers();
  readonly #lasting: Lasting = { connections: new Map() };
  readonly #stopping = new AbortController();
  readonly #abandoning = new AbortController();
  /** Handlers that came after a bundler had made its list. */
  #unbuiltHandlers = new Set<string>();
  /** The service as its files gave it when it was last read. */
  #asRead?: Snapshot;
  #startWatching?: () => void;
  #cloud?: LocalCloud;
  #fleet?: Fleet;
  #table = '';

  constructor(serverless: Serverless, cli: CliOptions, log: Log) {
    this.#serverless = serverless;
    this.#cli = cli;
    this.#pipeline = environmentPipeline(serverless, log);
    this.#preparation = new Preparation(serverless.service, this.#pipeline);
    this.#reporter = new Reporter(log);
    this.#notice = warnOnce(log);
  }

  get isOver(): boolean {
    return this.#stopping.signal.aborted;
  }

  /** Before any other plugin's hook on the command. */
  async prepare(): Promise<void> {
    if (process.env[READING_VARIABLE] && process.send) {
      await this.#pipeline.prepareLocalRun('offline');
      await sendReading({ snapshot: snapshotOf(this.#serverless.service), paths: this.#configSources().paths });
    }
    const sources = this.#configSources();
    const watch = noteConfiguration(sources);
    const env = shellEnvironment([...this.#pipeline.loadedFiles, ...envFilesOf(sources)]);
    const command = { argv: process.argv.slice(1), cwd: process.cwd(), env };
    await this.#preparation.beforeOtherPlugins();
    this.#startWatching = () => {
      Object.assign(env, this.#cloud?.readerEnvironment());
      const apply = (snapshot: Snapshot): Promise<void> => this.#reload(snapshot);
      void watch({ command, apply, reporter: this.#reporter }, this.#stopping.signal);
    };
  }

  async start(): Promise<void> {
    const options = this.#options();
    await this.#preparation.afterOtherPlugins();
    this.#cloud = await localCloudOf(this.#serverless);
    await this.#cloud?.start();
    adoptTimeZone(this.#serverless);
    preload(this.#serverless.serviceDir, options);
    this.#fleet = new Fleet(this.#fleetSettings(options), this.#reporter);
    await this.#serve(this.#fleet, options);
    this.interrupted = untilInterrupted(this.#abandoning.signal);
    const { stage, region } = deploymentOf(this.#serverless);
    this.#reporter.line(`Server ready: stage ${stage} (${region}). Press Ctrl+C to stop.`);
    this.#reporter.flush();
    if (!options.noWatch) this.#startWatching?.();
  }

  discardCode(): void {
    this.#fleet?.discardCode();
  }

  async stop(): Promise<void> {
    if (this.isOver) return;
    this.#stopping.abort();
    for (const connection of this.#lasting.connections.values()) connection.goAway();
    this.#servers.close();
    this.#fleet?.stop();
    this.#reporter.flush();
    await this.#cloud?.stop();
  }

  /** For a failure in any plugin's hook, which the host reports without ending the process. */
  abandon(): Promise<void> {
    this.#abandoning.abort();
    return this.stop();
  }

  /** Ends the process even if another plugin's watcher, or a handler's timer, would keep it alive. */
  exitSoon(): void {
    setTimeout(() => process.exit(), 100).unref();
  }

  #options(): Options {
    return readOptions(this.#serverless, this.#cli, this.#notice);
  }

  #configSources(): ConfigSources {
    const { serviceDir, configurationFilename } = this.#serverless;
    const paths = [join(serviceDir, configurationFilename), ...this.#pipeline.loadedFiles, ...loadedModules()];
    return { serviceDir, paths, stage: deploymentOf(this.#serverless).stage };
  }

  #fleetSettings(options: Options): FleetSettings {
    const serverless = this.#serverless;
    const definitions = serverless.service.functions;
    return { serverless, definitions, options, cloud: this.#cloud, unbuiltHandlers: this.#unbuiltHandlers };
  }

  /** Serves the service as it now is, and prints its table if that is new. */
  async #serve(fleet: Fleet, options: Options): Promise<void> {
    const { service, serviceDir } = this.#serverless;
    const deployment = deploymentOf(this.#serverless);
    const setup: ServerSetup = {
      // A copy, so that requests under way do not see a later edit.
      service: { ...service },
      serviceDir,
      deployment: { ...deployment, stage: options.stage ?? deployment.stage },
      options,
      overrides: identityOverrides(),
      fleet,
      cloud: this.#cloud,
      lasting: this.#lasting,
      reporter: this.#reporter,
      notice: this.#notice,
    };
    const sources = await sourcesOf(setup);
    fleet.reconfigure(this.#fleetSettings(options));
    startUpNotes(setup).forEach(this.#notice);
    const { listings, addresses } = await this.#servers.serve(setup, sources);
    await this.#cloud?.connect(addresses);
    fleet.warmUp();
    const table = tableOf(listings);
    if (table !== this.#table) this.#reporter.line(`\n${table}\n`);
    this.#table = table;
  }

  async #reload(snapshot: Snapshot): Promise<void> {
    const { service } = this.#serverless;
    const fleet = this.#fleet as Fleet;
    const atStart = this.#preparation.asRead ?? {};
    const before = this.#asRead ?? atStart;
    const [oldParts, oldOptions] = [partsOf(service), this.#options()];
    const change = async (parts: unknown): Promise<void> => {
      Object.assign(service, Object.fromEntries(Object.keys(oldParts).map((part) => [part, undefined])), parts);
      const options = this.#options();
      await this.#cloud?.reconfigure();
      if (!this.isOver) await this.#serve(fleet, options);
    };
    const oldUnbuilt = this.#unbuiltHandlers;
    this.#unbuiltHandlers = unbuiltHandlers(atStart, snapshot, oldOptions.location);
    try {
      await change(withChanges(oldParts, before, snapshot));
    } catch (error) {
      this.#unbuiltHandlers = oldUnbuilt;
      await change(oldParts);
      throw error;
    }
    this.#asRead = snapshot;
    for (const handler of this.#unbuiltHandlers) {
      this.#notice(`${handler} runs from its source until the next start, as the bundler does not know of it yet.`);
    }
    const options = this.#options();
    const stale: string[] = START_OPTIONS.filter((name) => options[name] !== oldOptions[name]);
    if (!isDeepStrictEqual(listedPlugins(before), listedPlugins(snapshot))) stale.push('plugins');
    if (stale.length > 0) this.#reporter.warning(`Restart the server for the change to ${stale.join(' and ')}.`);
    this.#reporter.line('Configuration reloaded.');
  }
}
