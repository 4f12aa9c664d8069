import type { Agent } from 'node:http';
import { hostAwsOptions } from '../host/credentials.js';
import type { Serverless } from '../host/types.js';

export interface AwsCredentials {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string;
  expiration?: Date;
}

/** What `createClient` makes every SDK v3 client of the suite from. */
export interface AwsOptions {
  region: string;
  credentials?: AwsCredentials | (() => Promise<AwsCredentials>);
  profile?: string;
  endpoint?: string;
  requestHandler?: { httpAgent?: Agent; httpsAgent?: Agent };
  maxAttempts?: number;
  customUserAgent?: string;
  /** Is told, in a sentence, of a call that has had no answer for some seconds. */
  onSlowCall?: (sentence: string) => void;
}

// The SDK's three attempts give up too soon under CloudFormation's account-wide throttling.
const DEFAULT_ATTEMPTS = 6;

/** Options for a library, which leaves its caller's process as it is. `caller` is the package's name. */
export const libraryAwsOptions = (caller: string, region: string): AwsOptions => ({
  region,
  // Shows in CloudTrail which package made a call.
  customUserAgent: `stagekit/${caller}`,
  maxAttempts: DEFAULT_ATTEMPTS,
});

/** The framework's setting comes first. Undefined leaves the number to the SDK, which reads AWS_MAX_ATTEMPTS. */
function attemptsFromEnvironment(): number | undefined {
  const retries = Number.parseInt(process.env.SLS_AWS_REQUEST_MAX_RETRIES ?? '', 10);
  if (retries >= 0) return retries + 1;
  return process.env.AWS_MAX_ATTEMPTS === undefined ? DEFAULT_ATTEMPTS : undefined;
}

/** Options for a command outside the framework; credentials come from the SDK's own chain. */
export function standaloneAwsOptions(caller: string, region: string): AwsOptions {
  // On Node 20 the SDK would print a paragraph about its own future on every run.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  return {
    ...libraryAwsOptions(caller, region),
    maxAttempts: attemptsFromEnvironment(),
    onSlowCall: (sentence) => process.stderr.write(`${sentence}\n`),
  };
}

/** Options that sign as the host does, in its region. Call it from a hook: credentials are not settled earlier. */
export async function awsOptions(serverless: Serverless, caller: string): Promise<AwsOptions> {
  const provider = serverless.getProvider('aws');
  return { ...(await hostAwsOptions(provider)), ...standaloneAwsOptions(caller, provider.getRegion()) };
}
