// The pipe between a test and the command that it has started.
import { Socket } from 'node:net';
import type { ServerAddresses } from '@stagekit/core/internal';
import { memo } from '@stagekit/core/internal/util/memo';

export const CHANNEL_VARIABLE = 'STAGEKIT_LOCAL_TEST';
export const CHANNEL_DESCRIPTOR = 3;

/** The one line that the command writes, once it is ready. */
export interface Report {
  addresses: ServerAddresses;
  environment: Record<string, string>;
}

/** Undefined unless a test has started this very process. The command ends with the test, however that ends. */
export const testChannel = memo((): Socket | undefined => {
  if (process.env[CHANNEL_VARIABLE] !== String(process.ppid)) return undefined;
  const channel = new Socket({ fd: CHANNEL_DESCRIPTOR });
  return channel
    .on('error', () => undefined)
    .on('close', () => process.exit(1))
    .resume()
    .unref();
});
