import { open, readdir } from 'node:fs/promises';
import { join, relative } from 'node:path';
import type { Serverless } from '@stagekit/core/internal';
import { keepOutOfZips } from '@stagekit/core/internal/packaging/patterns';
import { SEALED_FILE_MARK, textOf } from '@stagekit/runtime/internal/formats';
import { isSecretsFile } from './format.js';

export interface FoundSealedFile {
  name: string;
  kmsKey: string | undefined;
}

const SKIPPED_FOLDERS = new Set(['node_modules', '.git', '.serverless']);
/** Enough of a file to tell whether it is one of ours. */
export const HEAD_BYTES = 1024;

// What cannot be read here cannot be zipped either, and is the host's to report.
async function candidatesIn(folder: string): Promise<string[]> {
  const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
  const found = entries.map(async (entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return SKIPPED_FOLDERS.has(entry.name) ? [] : candidatesIn(path);
    return /\.enc$|^secrets\..+\.yml$/.test(entry.name) ? [path] : [];
  });
  return (await Promise.all(found)).flat();
}

async function headOf(path: string): Promise<string> {
  const file = await open(path);
  try {
    const { buffer, bytesRead } = await file.read(Buffer.alloc(HEAD_BYTES));
    return textOf(buffer.subarray(0, bytesRead));
  } finally {
    await file.close();
  }
}

/**
 * Keeps the plain twin of each sealed file out of the zips, and the secrets files too: with one of those, a
 * function that may use the key could read the secrets of all the others.
 */
export async function keepSecretFilesOutOfZips(serverless: Serverless): Promise<FoundSealedFile[]> {
  const sealed: FoundSealedFile[] = [];
  const unwanted: string[] = [];
  for (const path of (await candidatesIn(serverless.serviceDir)).sort()) {
    const head = await headOf(path).catch(() => '');
    if (path.endsWith('.yml') && isSecretsFile(head)) unwanted.push(path);
    if (!path.endsWith('.enc') || !head.includes(SEALED_FILE_MARK)) continue;
    unwanted.push(path.slice(0, -'.enc'.length));
    sealed.push({ name: relative(serverless.serviceDir, path), kmsKey: /kmsKey: (\S+)/.exec(head)?.[1] });
  }
  keepOutOfZips(serverless, unwanted);
  return sealed;
}
