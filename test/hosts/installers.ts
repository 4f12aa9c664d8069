// Runs npm and pnpm outside the checkout.
import { execFile } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ROOT } from '../bed';

export const QUIET = ['--no-audit', '--no-fund', '--prefer-offline', '--ignore-scripts'];

export const INSTALLERS = {
  npm: ['npm', 'install', ...QUIET],
  pnpm: [
    process.execPath,
    join(__dirname, 'node_modules/pnpm/bin/pnpm.cjs'),
    'install',
    '--prefer-offline',
    '--ignore-scripts',
  ],
};

export async function run(cwd: string, [program, ...args]: string[]): Promise<string> {
  // Without what `npm test` has set for this checkout.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(?!config_(registry|cache)$)/.test(name)),
  );
  const done = promisify(execFile)(program, args, { cwd, env, maxBuffer: Infinity });
  return (await done.catch((error) => Promise.reject(new Error(`${error.message}\n${error.stdout}`)))).stdout;
}

export const manifestOf = (...path: string[]) => JSON.parse(readFileSync(join(...path, 'package.json'), 'utf8'));

/** A copy of the root package without `prepare`, which npm runs even with --ignore-scripts, and which would build. */
export function packableRoot(folder: string): string {
  const copy = join(folder, 'root');
  const { scripts, ...manifest } = manifestOf(ROOT);
  for (const name of [...manifest.files, 'README.md', 'LICENSE'])
    cpSync(join(ROOT, name), join(copy, name), { recursive: true });
  writeFileSync(join(copy, 'package.json'), JSON.stringify(manifest));
  return copy;
}
