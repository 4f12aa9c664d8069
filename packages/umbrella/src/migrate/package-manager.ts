// The commands of the project's own package manager. Another one would write a second lock file.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';

export interface PackageManager {
  lockFile: string;
  install: string;
  /** Adds a development dependency. */
  add: string;
  remove: string;
}

const NPM: PackageManager = {
  lockFile: 'package-lock.json',
  install: 'npm install',
  add: 'npm install --save-dev',
  remove: 'npm uninstall',
};

const MANAGERS: PackageManager[] = [
  NPM,
  { lockFile: 'pnpm-lock.yaml', install: 'pnpm install', add: 'pnpm add --save-dev', remove: 'pnpm remove' },
  { lockFile: 'yarn.lock', install: 'yarn install', add: 'yarn add --dev', remove: 'yarn remove' },
];

/** By the nearest lock file, which in a workspace is further up than the package. */
export function packageManagerOf(dir: string): PackageManager {
  const found = MANAGERS.find(({ lockFile }) => existsSync(join(dir, lockFile)));
  return found ?? (dir === dirname(dir) ? NPM : packageManagerOf(dirname(dir)));
}
