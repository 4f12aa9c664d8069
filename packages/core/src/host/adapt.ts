import { surviveClosedOutput } from '../util/closed-output.js';
import { adaptUtils } from './commands.js';
import { widenRuntimes } from './schema.js';
import type { HostUtils, Serverless, Utils } from './types.js';

/** What every plugin's constructor does to its host. Returns the host's log and progress line. */
export function adaptHost(serverless: Serverless, hostUtils: HostUtils): Utils {
  widenRuntimes(serverless);
  surviveClosedOutput();
  return adaptUtils(hostUtils);
}
