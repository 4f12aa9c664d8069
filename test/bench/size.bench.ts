import { lstatSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { INSTALLERS, packableRoot, run } from '../hosts/installers';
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

async function addedBy(service: string, tarball: string, host: string): Promise<number[]> {
  mkdirSync(service);
  writeFileSync(join(service, 'package.json'), '{}');
  await run(service, [...INSTALLERS.npm, host]);
  const before = sizeOf(join(service, 'node_modules'));
  await run(service, [...INSTALLERS.npm, tarball]);
  return sizeOf(join(service, 'node_modules')).map((size, index) => Math.round(size - before[index]));
}

export default {
  title: 'Installed size',
  method:
    "What `npm install` of the packed suite adds to a service's `node_modules`. The budget is 80 MB on disk beside " +
    'serverless 3.40. The suite shares the AWS SDK with its host while their versions agree. Where a host has a newer ' +
    'one, both are installed until `npm dedupe`.',
  async run() {
    const folder = mkdtempSync(join(tmpdir(), 'stagekit-size-'));
    try {
      const [{ filename }] = JSON.parse(await run(folder, ['npm', 'pack', '--json', packableRoot(folder)]));
      const rows: (string | number)[][] = [['Beside', 'MB on disk', 'MB of content']];
      for (const [index, host] of [FRAMEWORK, 'osls@3.78.0'].entries()) {
        rows.push([
          host.replace('@', ' '),
          ...(await addedBy(join(folder, `s${index}`), join(folder, filename), host)),
        ]);
      }
      return rows;
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  },
} satisfies Benchmark;
