// A text in the user's editor, by way of a private file that does not outlive the command.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { StagekitError } from '@stagekit/core/internal';
import { MEGABYTE, readTextFile } from '@stagekit/core/internal/util/files';

const SIGNALS: NodeJS.Signals[] = ['SIGHUP', 'SIGINT', 'SIGQUIT', 'SIGTERM'];

async function runEditor(path: string): Promise<void> {
  const isWindows = process.platform === 'win32';
  const editor = process.env.VISUAL || process.env.EDITOR || (isWindows ? 'notepad' : 'vi');
  // The variable is a command line, as in `code --wait`.
  const child = isWindows
    ? spawn(`${editor} "${path}"`, { shell: true, stdio: 'inherit' })
    : spawn('/bin/sh', ['-c', `exec ${editor} "$1"`, 'sh', path], { stdio: 'inherit' });
  // The host ends the process at a signal, which would leave the editor open on a file that is gone.
  const others = SIGNALS.map((signal) => [signal, process.listeners(signal)] as const);
  const forward = (signal: NodeJS.Signals): void => void child.kill(signal);
  for (const signal of SIGNALS) process.removeAllListeners(signal).on(signal, forward);
  try {
    const [code, signal] = (await once(child, 'exit')) as [number | null, string | null];
    if (code === 0) return;
    const message = `The editor (${editor}) ended with ${signal ?? `exit code ${String(code)}`}, so nothing was changed.`;
    throw new StagekitError('EDITOR_FAILED', message);
  } finally {
    for (const [signal, listeners] of others) {
      process.off(signal, forward);
      for (const listener of listeners) process.on(signal, listener);
    }
  }
}

/** Returns the text as it was saved. */
export async function inEditor(text: string, name: string): Promise<string> {
  // Its own folder, for the owner only, also takes the editor's swap and backup files.
  const folder = mkdtempSync(join(tmpdir(), 'stagekit-edit-'));
  const path = join(folder, name);
  const remove = (): void => rmSync(folder, { recursive: true, force: true });
  process.once('exit', remove);
  try {
    writeFileSync(path, text, { mode: 0o600 });
    await runEditor(path);
    return readTextFile(path, { maxBytes: 16 * MEGABYTE, name: 'The edited copy' }) ?? '';
  } finally {
    remove();
    process.off('exit', remove);
  }
}
