// `sls stagekit doctor` belongs to the umbrella, which a service does not list after `migrate`.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { listedPlugins, UMBRELLA } from '../suite.js';
import { commandOf } from './commands.js';
import type { HostUtils, PluginClass, Serverless } from './types.js';

const offeredTo = new WeakSet<Serverless>();

/** For that one command, a plugin that is listed as `serverless-stagekit/<name>` brings the umbrella along. */
export function offerDoctor(serverless: Serverless, hostUtils: HostUtils): void {
  if (commandOf(serverless) !== 'stagekit doctor' || offeredTo.has(serverless)) return;
  const listed = listedPlugins(serverless.service);
  if (listed.includes(UMBRELLA) || !listed.some((name) => name.startsWith(`${UMBRELLA}/`))) return;
  offeredTo.add(serverless);
  const Umbrella = createRequire(join(serverless.serviceDir, 'package.json'))(UMBRELLA) as PluginClass;
  serverless.pluginManager.addPlugin(
    class extends Umbrella {
      constructor() {
        super(serverless, serverless.processedInput.options, hostUtils);
      }
    },
  );
}
