import { lstatSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { INSTALLERS, packableRoot, QUIET, run } from '../hosts/installers';
import type { Benchmark } from './benchmark';

const FRAMEWORK = 'serverless@3.40.0';

/** Megabytes on disk, as `du` counts them, and megabytes of content. */
function sizeOf(folder: string): number[] {
  const entries = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  const files = new Map(entries.map((name) => lstatSync(join(folder, name))).map((stats) => [stats.ino, stats]));
  const total = (sizes: number[]) => sizes.reduce((sum, size) => sum + size, 0) / 2 ** 20;
  const all = [...files.values()];
  return [total(all.map(({ blocks }) => blocks * 512)), total(all.map((one) => (one.isFile() ? one.size : 0)))];
}

/** Installs the host in a new service. Returns a function that runs npm there, and gives the growth since. */
async function serviceWith(service: string, ...host: string[]) {
  mkdirSync(service);
  writeFileSync(join(service, 'package.json'), '{}');
  await run(service, [...INSTALLERS.npm, ...host]);
  const before = sizeOf(join(service, 'node_modules'));
  return async (...args: string[]): Promise<number[]> => {
    await run(service, ['npm', ...args, ...QUIET]);
    return sizeOf(join(service, 'node_modules')).map((size, index) => Math.round(size - before[index]));
  };
}

export default {
  title: 'Installed size',
  method:
    "What `npm install` of the packed suite adds to a service's `node_modules`. The budget is 80 MB on disk beside a " +
    'fresh serverless 3.40, with which the suite shares the AWS SDK. Where a lock file holds another release of the ' +
    "SDK, npm gives each client its own copy of the SDK's core. `npm update` mends that for an older release, and " +
    '`npm dedupe` for a newer one.',
  async run() {
    const folder = mkdtempSync(join(tmpdir(), 'stagekit-size-'));
    try {
      const [{ filename }] = JSON.parse(await run(folder, ['npm', 'pack', '--json', packableRoot(folder)]));
      const tarball = join(folder, filename);
      const fresh = await serviceWith(join(folder, 'fresh'), FRAMEWORK);
      const osls = await serviceWith(join(folder, 'osls'), 'osls@3.78.0');
      const older = await serviceWith(join(folder, 'older'), FRAMEWORK, '--before=2025-06-01');
      return [
        ['Beside', 'MB on disk', 'MB of content'],
        ['serverless 3.40.0', ...(await fresh('install', tarball))],
        ['osls 3.78.0', ...(await osls('install', tarball))],
        ['serverless 3.40.0, locked in June 2025', ...(await older('install', tarball))],
        ['The same, after `npm update`', ...(await older('update'))],
      ];
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  },
} satisfies Benchmark;
