import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { StagekitError } from '@stagekit/core/internal';
import { writeFileAtomically } from '@stagekit/core/internal/util/files';
import type { SecretsCommand } from '../commands/command.js';

const ATTRIBUTES = 'secrets.*.yml merge=stagekit diff=stagekit';

/** git runs a driver through `sh`, on Windows too. */
const quoted = (path: string): string =>
  `'${path
    .split(sep)
    .join('/')
    .replaceAll("'", String.raw`'\''`)}'`;

function configure(dir: string, key: string, value: string): void {
  const { status, stderr, error } = spawnSync('git', ['config', '--local', key, value], { cwd: dir, encoding: 'utf8' });
  if (status === 0) return;
  const reason = error ? error.message : stderr.trim();
  throw new StagekitError('GIT_SETUP_FAILED', `git could not be configured. Run this inside a repository. (${reason})`);
}

export const gitSetup: SecretsCommand = async ({ dir }, _options, { log }) => {
  const driver = `node ${quoted(join(__dirname, 'driver.js'))}`;
  configure(dir, 'merge.stagekit.name', 'stagekit secrets files');
  // In a merge driver, git reads a % as the start of a placeholder.
  configure(dir, 'merge.stagekit.driver', `${driver.replaceAll('%', '%%')} merge %O %A %B %P`);
  configure(dir, 'diff.stagekit.textconv', `${driver} show`);

  const path = join(dir, '.gitattributes');
  const text = existsSync(path) ? readFileSync(path, 'utf8') : '';
  if (!text.split(/\r?\n/).includes(ATTRIBUTES)) {
    const end = text.includes('\r\n') ? '\r\n' : '\n';
    await writeFileAtomically(path, text + (text === '' || text.endsWith('\n') ? '' : end) + ATTRIBUTES + end);
  }
  log.success('git now merges secrets files by their values. Commit .gitattributes, and run this once in each clone.');
};
