import { url as inspectorUrl } from 'node:inspector';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import {
  messageOf,
  StagekitError,
  warnOnce,
  type CliOptions,
  type Log,
  type Serverless,
} from '@stagekit/core/internal';
import { formatTable } from '@stagekit/core/internal/util/table';
import { deploymentOf } from './events/deployment.js';
import { parseJson } from './events/reply.js';
import { unresolvedVariables } from './functions/describe.js';
import { Fleet } from './functions/fleet.js';
import { readOptions } from './options.js';
import { commaList, type Listing, type Site } from './protocols/site.js';
import { Reporter } from './reporter.js';
import { startServers } from './servers.js';

/** One run of `offline`. */
export interface Session {
  /** Settles on SIGINT or SIGTERM. */
  interrupted: Promise<void>;
  discardCode(): void;
  stop(): void;
  /** Ends the process even if another plugin's watcher, or a handler's timer, would keep it alive. */
  exitSoon(): void;
  /** For a failure in another plugin's hook, which the host reports without ending the process. */
  abandon(): void;
}

/** npm passes on a Ctrl+C that the terminal has sent too, so only a later signal means "stop waiting". */
const SAME_SIGNAL_MS = 1000;

function untilInterrupted(abandoned: AbortSignal): Promise<void> {
  let firstAt: number | undefined;
  return new Promise((resolve) => {
    const onSignal = (): void => {
      firstAt ??= Date.now();
      if (Date.now() - firstAt > SAME_SIGNAL_MS) process.exit(130);
      resolve();
    };
    process.on('SIGINT', onSignal).on('SIGTERM', onSignal);
    abandoned.addEventListener('abort', () => process.off('SIGINT', onSignal).off('SIGTERM', onSignal));
  });
}

function identityOverrides(): Site['overrides'] {
  const given = Object.entries(process.env).filter(
    ([name, value]) => value && /^(SLS_|AUTHORIZER$|PRINCIPAL_ID$)/.test(name),
  );
  const overrides = Object.fromEntries(given);
  if (overrides.AUTHORIZER === undefined || parseJson(overrides.AUTHORIZER) !== undefined) return overrides;
  const message = 'The variable AUTHORIZER is not valid JSON. Set it as in {"principalId":"123"}, or unset it.';
  throw new StagekitError('OFFLINE_INVALID_AUTHORIZER', message);
}

function preload({ options, serviceDir }: Site): void {
  for (const name of commaList(options.preLoadModules)) {
    try {
      createRequire(join(serviceDir, 'index.js'))(name);
    } catch (cause) {
      const message = `preLoadModules names "${name}", which cannot be loaded: ${messageOf(cause)}`;
      throw new StagekitError('OFFLINE_PRELOAD', message, { cause });
    }
  }
}

function noteLimits({ service, options, notice }: Site, fleet: Fleet): void {
  if (options.useDocker) notice('useDocker is not supported: Node.js and Python functions run without Docker.');
  if (inspectorUrl() !== undefined) notice('Timeouts are off while the inspector is open, so that you can pause.');
  for (const [key, definition] of Object.entries(service.functions)) {
    const obstacle = fleet.obstacleTo(key);
    if (obstacle) notice(obstacle);
    const { runtime, environment } = fleet.describe(key);
    if (runtime.startsWith('nodejs') && environment.TZ !== undefined && environment.TZ !== process.env.TZ) {
      notice(`Node.js handlers share the framework's time zone. To use theirs, set TZ=${environment.TZ} in the shell.`);
    }
    for (const name of unresolvedVariables(service.provider, definition)) {
      notice(`The variable ${name} is left unset, as only CloudFormation can resolve it. The export-env plugin can.`);
    }
  }
}

const tableOf = (listings: Listing[]): string =>
  formatTable(listings.map(({ trigger, path, target }) => ['', trigger, path, target]));

export async function startSession(
  serverless: Serverless,
  cli: CliOptions,
  log: Log,
  prepareEnvironments: () => Promise<void>,
): Promise<Session> {
  const notice = warnOnce(log);
  const options = readOptions(serverless, cli, notice);
  await prepareEnvironments();
  const { service, serviceDir } = serverless;
  const [reporter, deployment, overrides] = [new Reporter(log), deploymentOf(serverless), identityOverrides()];
  const fleet = new Fleet(serverless, service.functions, options, reporter);
  const site: Site = { service, serviceDir, deployment, options, overrides, fleet, reporter, notice };
  noteLimits(site, fleet);
  preload(site);
  const servers = await startServers(site);
  const abandonment = new AbortController();
  const interrupted = untilInterrupted(abandonment.signal);
  const stop = (): void => {
    servers.close();
    fleet.stop();
    reporter.flush();
  };
  fleet.warmUp();
  reporter.line(`\n${tableOf(servers.listings)}\n`);
  reporter.line(`Server ready: stage ${deployment.stage} (${deployment.region}). Press Ctrl+C to stop.`);
  reporter.flush();
  return {
    interrupted,
    discardCode: () => fleet.discardCode(),
    stop,
    abandon() {
      stop();
      abandonment.abort();
    },
    exitSoon: () => void setTimeout(() => process.exit(), 100).unref(),
  };
}
