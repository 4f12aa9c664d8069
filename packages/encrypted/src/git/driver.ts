// The program that git runs: `driver.js merge BASE OURS THEIRS PATH`, or `driver.js show FILE`.
import { createHash } from 'node:crypto';
import { messageOf } from '@stagekit/core/internal';
import { isSecretsFile } from '@stagekit/core/internal/packaging/marks';
import { readTextFile, writeFileAtomically } from '@stagekit/core/internal/util/files';
import { regionOfKey } from '@stagekit/runtime/internal/formats';
import { inStyleOf, MAX_FILE_BYTES } from '../file/disk.js';
import { parseSecretsFile, type SecretsFile } from '../file/format.js';
import { SecretsStore } from '../file/store.js';
import { cipherOf } from '../kms.js';
import { mergeSecrets } from './merge.js';

const textAt = (path: string): string => readTextFile(path, { maxBytes: MAX_FILE_BYTES }) ?? '';

/** Each name with a digest of its ciphertext, which says nothing of the value. It needs no key. */
function show(path: string): void {
  const text = textAt(path);
  let file: SecretsFile;
  try {
    file = parseSecretsFile(text, 'The file');
  } catch {
    // Another tool's file of the same name, or one with a conflict, is shown as git would show it.
    process.stdout.write(text);
    return;
  }
  const digest = (stored: string): string => createHash('sha256').update(stored).digest('hex').slice(0, 8);
  const lines = [
    `stage ${file.stage}`,
    ...file.recipients.map(({ id, wrapped }) => `key ${id} (${digest(wrapped)})`),
    ...[...file.entries].map(([name, { stored }]) => `secret ${name} (${digest(stored)})`),
  ];
  process.stdout.write(`${lines.join('\n')}\n`);
}

async function mergeAsText(base: string, ours: string, theirs: string): Promise<number> {
  const { spawnSync } = await import('node:child_process');
  return spawnSync('git', ['merge-file', '-L', 'ours', '-L', 'base', '-L', 'theirs', ours, base, theirs]).status ?? 1;
}

async function merge([basePath = '', oursPath = '', theirsPath = '', name = '']: string[]): Promise<number> {
  if (!isSecretsFile(textAt(oursPath))) return mergeAsText(basePath, oursPath, theirsPath);
  try {
    const ours = parseSecretsFile(textAt(oursPath), name);
    const { stage } = ours;
    const theirs = parseSecretsFile(textAt(theirsPath), name, stage);
    const base = textAt(basePath).trim() ? parseSecretsFile(textAt(basePath), name, stage) : undefined;
    const byArn = async (arn: string): ReturnType<typeof cipherOf> => {
      const { standaloneAwsOptions } = await import('@stagekit/core/internal/aws');
      return cipherOf({ aws: () => Promise.resolve(standaloneAwsOptions('encrypted', regionOfKey(arn) ?? '')) }, arn);
    };
    const configured = (): never => {
      throw new Error('A merge uses only the keys that the file has.');
    };
    const store = new SecretsStore({ path: oursPath, name, stage }, { byArn, configured, variables: process.env });
    const { text, conflicts } = await mergeSecrets({ base, ours, theirs }, store);
    await writeFileAtomically(oursPath, inStyleOf(oursPath, text));
    if (conflicts.length === 0) return 0;
    console.error(
      `${name}: both branches changed ${conflicts.join(', ')}. Keep one line of each, and delete the markers.`,
    );
  } catch (error) {
    console.error(`${name} could not be merged by its values. ${messageOf(error)}`);
    // Left as it is, our side would look like a finished merge, and the other branch's secrets would be lost.
    const sides = `<<<<<<< ours\n${textAt(oursPath)}=======\n${textAt(theirsPath)}>>>>>>> theirs\n`;
    await writeFileAtomically(oursPath, sides);
  }
  return 1;
}

const [command, ...paths] = process.argv.slice(2);
if (command === 'show') show(paths.join());
else void merge(paths).then((code) => (process.exitCode = code));
