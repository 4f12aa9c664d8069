// Core keeps out the files that feed `custom.encrypted`. These are the others that are known to hold a secret's text.
import { basename, dirname } from 'node:path';
import type { FileChoice, Serverless } from '@stagekit/core/internal';
import { WrittenService } from '@stagekit/core/internal/host/written';
import { REASONS } from '@stagekit/core/internal/packaging/private-files';
import { isCode } from '@stagekit/core/internal/packaging/secret-sources';
import { readStartOf } from '@stagekit/core/internal/util/files';
import { looksLikeEnvFile, readEnvFile } from '@stagekit/envfile/internal';
import { namesIn } from '@stagekit/envfile/internal/siblings';
import { LARGEST_SEARCHED_BYTES, type Detector } from './leaks.js';
import { standInNames } from './protection.js';

/** The names under which an env file holds a secret. */
function secretNamesIn(path: string, secretsIn: Detector): string[] {
  try {
    const entries = readEnvFile(path)?.entries ?? [];
    return entries.filter(({ value }) => secretsIn(value).length > 0).map(({ name }) => name);
  } catch {
    return [];
  }
}

/** An env file or an included data file would otherwise ship beside its ciphertext. Dotenv sees to the files it loads. */
export function filesWithSecrets(
  files: readonly string[],
  serverless: Serverless,
  secretsIn: Detector,
  dotenvFiles: ReadonlySet<string>,
): FileChoice {
  const included = new Set(new WrittenService(serverless).includedFiles());
  const envFiles = files.filter((path) => dirname(path) === serverless.serviceDir && looksLikeEnvFile(basename(path)));
  const holders = [...files.filter((path) => included.has(path) && !isCode(path)), ...envFiles].filter(
    (path) => !dotenvFiles.has(path) && secretsIn(readStartOf(path, LARGEST_SEARCHED_BYTES)).length > 0,
  );
  // Under the name of a secret's variable, an env file has another stage's secret, or someone's stand-in.
  const names = new Set([
    ...holders.flatMap((path) => secretNamesIn(path, secretsIn)),
    ...standInNames(serverless.service),
  ]);
  const siblings = envFiles.filter((path) => !dotenvFiles.has(path) && namesIn(path).some((name) => names.has(name)));
  return {
    keepOut: new Map([
      ...siblings.map((path) => [path, REASONS.envFile] as const),
      ...holders.map((path) => [path, REASONS.source] as const),
    ]),
  };
}
