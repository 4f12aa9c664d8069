import { surviveClosedOutput } from '../util/closed-output.js';
import { StagekitError } from '../util/errors.js';
import { adaptUtils } from './commands.js';
import { offerDoctor } from './doctor.js';
import { widenRuntimes } from './schema.js';
import type { HostUtils, Serverless, Utils } from './types.js';

/** Read off the version, since the last releases of 2 have the features that could be detected, and behave otherwise. */
function refuseOldHost({ version }: Serverless): void {
  if (!/^[0-2]\./.test(version)) return;
  throw new StagekitError(
    'HOST_TOO_OLD',
    `serverless-stagekit needs Serverless Framework 3.0.0 or later, or osls, and this is ${version}. ` +
      'Run "npm install --save-dev serverless@3".',
  );
}

/** What every plugin's constructor does to its host. Returns the host's log and progress line. */
export function adaptHost(serverless: Serverless, hostUtils: HostUtils): Utils {
  refuseOldHost(serverless);
  offerDoctor(serverless, hostUtils);
  widenRuntimes(serverless);
  surviveClosedOutput();
  return adaptUtils(hostUtils);
}
