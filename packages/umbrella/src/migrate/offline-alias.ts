// Add-ons import `serverless-offline/lambda`, and npm holds that package's version against their peer range. So a
// service that keeps an add-on gets a package of three small files, which is installed under that name.
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { StagekitError, UMBRELLA, valueAt } from '@stagekit/core/internal';
import { writeFileAtomically } from '@stagekit/core/internal/util/files';
import { installedManifest } from '../inspect.js';
import { OFFLINE } from './add-ons.js';

export const ALIAS_FOLDER = 'stagekit-offline';
const ALIAS_NAME = '@stagekit/offline-alias';
/** The last serverless-offline for framework 3. */
const USUAL_VERSION = '13.10.1';

const handOn = (path: string): string => `module.exports = require('${UMBRELLA}/${path}');\n`;

export function refuseTakenFolder(projectDir: string): void {
  const folder = join(projectDir, ALIAS_FOLDER);
  const manifest = join(folder, 'package.json');
  if (!existsSync(folder) || (existsSync(manifest) && readFileSync(manifest, 'utf8').includes(ALIAS_NAME))) return;
  throw new StagekitError(
    'MIGRATE_FOLDER_TAKEN',
    `The add-ons of ${OFFLINE} need a new folder, ${folder}, and that name is taken. Move it and run migrate again.`,
  );
}

export async function writeAlias(projectDir: string): Promise<void> {
  // The add-ons have accepted the version that is installed now.
  const version = valueAt(installedManifest(OFFLINE, join(projectDir, 'package.json')), 'version') ?? USUAL_VERSION;
  const manifest = {
    name: ALIAS_NAME,
    version,
    private: true,
    description: `Stands in for ${OFFLINE}, so that its add-ons run functions on ${UMBRELLA}`,
    type: 'commonjs',
    exports: { '.': './index.js', './lambda': './lambda.js', './package.json': './package.json' },
  };
  const files = {
    'package.json': `${JSON.stringify(manifest, null, 2)}\n`,
    'index.js': handOn('offline'),
    'lambda.js': handOn('offline/lambda'),
  };
  const folder = join(projectDir, ALIAS_FOLDER);
  mkdirSync(folder, { recursive: true });
  for (const [name, text] of Object.entries(files)) await writeFileAtomically(join(folder, name), text);
}
