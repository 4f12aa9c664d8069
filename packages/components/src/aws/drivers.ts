import { StagekitError } from '@stagekit/core/internal';
import type { Driver } from './driver.js';

const DRIVERS = new Map<string, () => Promise<Driver>>([
  ['alarm', async () => (await import('./alarm.js')).alarm],
  ['bucket', async () => (await import('./bucket.js')).bucket],
  ['function', async () => (await import('./function.js')).lambdaFunction],
  ['log group', async () => (await import('./log-group.js')).logGroup],
  ['REST API', async () => (await import('./rest-api.js')).restApi],
  ['role', async () => (await import('./role.js')).role],
  ['site content', async () => (await import('./site-content.js')).siteContent],
  ['subscription', async () => (await import('./topic.js')).subscription],
  ['table', async () => (await import('./table.js')).table],
  ['topic', async () => (await import('./topic.js')).topic],
]);

export function driverOf(kind: string): Promise<Driver> {
  const load = DRIVERS.get(kind);
  if (load) return load();
  throw new StagekitError('STATE_TOO_NEW', `The state has a resource of the kind "${kind}". Update stagekit.`);
}
