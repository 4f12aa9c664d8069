// Where the live check may run, and what it says before it does.
import { parseArgs } from 'node:util';

export interface Settings {
  profile: string;
  region: string;
  isConfirmed: boolean;
  /** How long to wait for CloudWatch to show the traffic. */
  waitSeconds: number;
  /** An emulator on this machine, with which the tests prove the script. */
  emulator: string | undefined;
}

const USAGE = 'Usage: npm run test:live -- --profile NAME --region REGION [--yes] [--wait SECONDS]';

export function readSettings(args: string[], env: NodeJS.ProcessEnv): Settings {
  const { profile, region, yes, wait } = parseArgs({
    args,
    options: {
      profile: { type: 'string' },
      region: { type: 'string' },
      yes: { type: 'boolean', default: false },
      wait: { type: 'string', default: '600' },
    },
  }).values;
  if (!profile || !region) throw new Error(`Name both a profile and a region. Neither has a default.\n${USAGE}`);
  if (!/^\d+$/.test(wait)) throw new Error(`--wait takes seconds, and got "${wait}".`);
  const emulator = env.AWS_ENDPOINT_URL || undefined;
  if (emulator && !/^http:\/\/(127\.0\.0\.1|localhost):\d+\/?$/.test(emulator)) {
    throw new Error('AWS_ENDPOINT_URL is set, and names no emulator on this machine. Unset it to check AWS.');
  }
  if (!emulator && (env.CI || env.JEST_WORKER_ID)) throw new Error('The live check never runs in CI or from a test.');
  return { profile, region, isConfirmed: yes, waitSeconds: Number(wait), emulator };
}

export const announcement = ({ profile, region, emulator }: Settings, name: string): string =>
  `With the profile "${profile}", in ${region}${emulator ? ` of the emulator at ${emulator}` : ''}, this makes:
  - the stack ${name}-dev: two functions and their role, a REST API, an HTTP API, two queues, four log groups and a bucket
  - a KMS key with the alias dev-${name}

It sends a few requests, runs some Logs Insights queries over a few kilobytes, and takes up to twenty minutes.
Expect less than 0.05 US dollars in all: the key is 1 dollar a month by the hour, and metrics are 0.01 for each 1,000 read.
At the end, also after Ctrl-C, it removes everything. KMS deletes a key after seven days, and does not bill those.
One thing may stay, and costs nothing: for the HTTP API's access log, AWS itself adds to the account's CloudWatch Logs
resource policy AWSLogDeliveryWrite20150319.`;
