// The files that stay out of every zip, whichever plugin is listed.
import { realpathSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import type { Serverless } from '../host/types.js';
import { readStartOf } from '../util/files.js';
import { valueAt } from '../util/values.js';
import { exportedFiles } from './exported-files.js';
import { hasExportMark, isSealedFile, isSecretsFile } from './marks.js';
import { isCode, secretSources } from './secret-sources.js';

export interface Reason {
  /** Completes "The file …". */
  text: string;
  /** A secret in a finished zip stops packaging. A file that merely may hold one gets a warning. */
  holdsSecrets: boolean;
  /** Whether naming the file in `package.patterns` packs it after all. */
  mayBeNamed: boolean;
}

/** By absolute path. */
export type PrivateFiles = Map<string, Reason>;

const secret = (text: string): Reason => ({ text, holdsSecrets: true, mayBeNamed: true });

export const REASONS = {
  twin: secret('is the plain twin of a sealed file'),
  source: secret('holds values of custom.encrypted'),
  exported: secret('was written by export-env'),
  leftOver: secret('is left from a write that was cut short'),
  // With it, a function that may use the key could read the secrets of all the others.
  secretsFile: { text: "is a stage's secrets file", holdsSecrets: true, mayBeNamed: false },
  envFile: { text: 'is an env file', holdsSecrets: false, mayBeNamed: true },
} satisfies Record<string, Reason>;

/** Enough of a file to tell whether it is one of ours. */
export const HEAD_BYTES = 4096;

/** An atomic write goes to the file's name with a number after it, and is then renamed. */
const TEMPORARY_SUFFIX = /\.\d{4,10}$/;

function realPathOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return path;
  }
}

export const isSealed = (path: string): boolean => path.endsWith('.enc') && isSealedFile(readStartOf(path, HEAD_BYTES));

export function privateFiles(serverless: Serverless, files: readonly string[]): PrivateFiles {
  const { service, serviceDir } = serverless;
  const configured = valueAt(service.custom, 'export-env', 'filename');
  const exported = new Set(exportedFiles(serviceDir).map(realPathOf));
  if (typeof configured === 'string') exported.add(realPathOf(resolve(serviceDir, configured)));
  const sources = new Set(secretSources(serverless, files).map(realPathOf));

  /** `path` need not exist: `file` can be the draft of it. */
  function reasonFor(path: string, file: string): Reason | undefined {
    // A link is as private as the file that it leads to.
    const real = realPathOf(path);
    if (isSealed(`${path}.enc`) || (real !== path && isSealed(`${real}.enc`))) return REASONS.twin;
    if (sources.has(real)) return REASONS.source;
    if (exported.has(real)) return REASONS.exported;
    if (basename(path) === '.envrc') return REASONS.envFile;
    const head = isCode(path) ? '' : readStartOf(file, HEAD_BYTES);
    if (/^secrets\..+\.yml$/.test(basename(path)) && isSecretsFile(head)) return REASONS.secretsFile;
    return hasExportMark(head) && !path.endsWith('.md') ? REASONS.exported : undefined;
  }

  const found: PrivateFiles = new Map();
  for (const file of files) {
    const isLeftOver = TEMPORARY_SUFFIX.test(file) && reasonFor(file.replace(TEMPORARY_SUFFIX, ''), file);
    const reason = isLeftOver ? REASONS.leftOver : reasonFor(file, file);
    if (reason) found.set(file, reason);
  }
  return found;
}
