// Core keeps out the files that feed `custom.encrypted`. These are the others that are known to hold a secret's text.
import { basename, dirname } from 'node:path';
import type { FileChoice, Log, Serverless } from '@stagekit/core/internal';
import { WrittenService } from '@stagekit/core/internal/host/written';
import { REASONS, type PrivateFiles } from '@stagekit/core/internal/packaging/private-files';
import { isCode } from '@stagekit/core/internal/packaging/secret-sources';
import { readStartOf } from '@stagekit/core/internal/util/files';
import { isPersonalFile, looksLikeEnvFile, readEnvFile } from '@stagekit/envfile/internal';
import { namesIn } from '@stagekit/envfile/internal/siblings';
import { LARGEST_SEARCHED_BYTES, type Detector } from './leaks.js';
import { isTransparent } from './transparent/runtimes.js';

/** The names under which an env file holds a secret. */
function secretNamesIn(path: string, secretsIn: Detector): string[] {
  try {
    const entries = readEnvFile(path)?.entries ?? [];
    return entries.filter(({ value }) => secretsIn(value).length > 0).map(({ name }) => name);
  } catch {
    return [];
  }
}

interface Search {
  serverless: Serverless;
  secretsIn: Detector;
  /** The env files that the dotenv plugin loaded. */
  dotenvFiles: ReadonlySet<string>;
  secretVariables: readonly string[];
  log: Log;
}

/** An env file or an included data file would otherwise ship beside its ciphertext. Dotenv sees to the files it loads. */
export function filesWithSecrets(
  files: readonly string[],
  { serverless, secretsIn, dotenvFiles, secretVariables, log }: Search,
): FileChoice {
  const included = new Set(new WrittenService(serverless).includedFiles());
  const envFiles = files.filter((path) => dirname(path) === serverless.serviceDir && looksLikeEnvFile(basename(path)));
  const holders = [...files.filter((path) => included.has(path) && !isCode(path)), ...envFiles].filter(
    (path) => !dotenvFiles.has(path) && secretsIn(readStartOf(path, LARGEST_SEARCHED_BYTES)).length > 0,
  );
  // Under the name of a secret's variable, an env file has another stage's secret, or someone's stand-in.
  const held = holders.flatMap((path) => secretNamesIn(path, secretsIn));
  const setsSecret = (path: string): boolean => {
    // Without `transparent`, a handler may rely on a file that the team shares.
    const mayStandIn = isTransparent(serverless.service.custom) || isPersonalFile(path);
    const names = new Set([...held, ...(mayStandIn ? secretVariables : [])]);
    return namesIn(path).some((name) => names.has(name));
  };
  const siblings = envFiles.filter((path) => !dotenvFiles.has(path) && setsSecret(path));
  const report = (keptOut: PrivateFiles): void => {
    const leftOut = siblings.filter((path) => keptOut.has(path) && !holders.includes(path));
    if (leftOut.length === 0 || dotenvFiles.size > 0) return;
    const files = leftOut.map((path) => basename(path)).join(', ');
    log.notice(
      `Left out of the zip, for setting a secret's variable: ${files}. To pack one, name it in package.patterns.`,
    );
  };
  return {
    keepOut: new Map([
      ...siblings.map((path) => [path, REASONS.envFile] as const),
      ...holders.map((path) => [path, REASONS.source] as const),
    ]),
    report,
  };
}
