// The last check on what is about to be uploaded.
import { readFile, rm } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { bulleted, codeOf, messageOf, StagekitError, valueAt, type Serverless } from '@stagekit/core/internal';
import { textOf } from '@stagekit/runtime/internal/formats';
import { unzipSync } from 'fflate';
import { LARGEST_SEARCHED_BYTES, type Detector } from './leaks.js';

const MOST_FILES_NAMED = 20;

/** The zips that the host will upload: for one function, or for all and for the layers. */
function artifactsOf({ service, serviceDir }: Serverless, onlyKey: string | undefined): string[] {
  const artifactOf = (holder: unknown): unknown => valueAt(holder, 'package', 'artifact');
  const paths = [
    ...Object.entries(service.functions)
      .filter(([key, definition]) => (onlyKey ?? key) === key && !valueAt(definition, 'image'))
      .map(([key, definition]) => artifactOf(definition) ?? service.package.artifact ?? `.serverless/${key}.zip`),
    ...(onlyKey === undefined ? [service, ...Object.values(service.layers ?? {})].map(artifactOf) : []),
  ];
  return [...new Set(paths.filter((path) => typeof path === 'string').map((path) => resolve(serviceDir, path)))];
}

async function leaksIn(path: string, secretsIn: Detector): Promise<string[]> {
  const files = unzipSync(await readFile(path), {
    filter: ({ name, originalSize }) => !name.includes('node_modules/') && originalSize <= LARGEST_SEARCHED_BYTES,
  });
  return Object.entries(files).flatMap(([file, bytes]) =>
    secretsIn(textOf(bytes)).map((name) => `${name} in ${file} of ${basename(path)}`),
  );
}

/** A file may be one that a function needs, so the user decides what becomes of it. */
export async function refuseSecretsInZips(
  serverless: Serverless,
  secretsIn: Detector,
  warn: (message: string) => void,
  onlyKey?: string,
): Promise<void> {
  const leaks: string[] = [];
  for (const path of artifactsOf(serverless, onlyKey)) {
    const found = await leaksIn(path, secretsIn).catch((error: unknown) => {
      // An artifact that is not on this disk is in S3 already, or the host's to report.
      if (codeOf(error) !== 'ENOENT') warn(`${basename(path)} was not searched for secrets: ${messageOf(error)}.`);
      return [];
    });
    // CI systems keep this folder, and it holds only what a run has made.
    if (found.length > 0 && dirname(path) === join(serverless.serviceDir, '.serverless')) await rm(path);
    for (const leak of found) leaks.push(leak);
  }
  if (leaks.length === 0) return;
  const more = leaks.length > MOST_FILES_NAMED ? [`and ${leaks.length - MOST_FILES_NAMED} more`] : [];
  throw new StagekitError(
    'SECRET_IN_PLAINTEXT',
    `${bulleted('The text of a secret would be shipped in a zip:', [...leaks.slice(0, MOST_FILES_NAMED), ...more])}\n` +
      'Remove the text, leave the file out with "!<file>" in package.patterns, seal it with "serverless secrets ' +
      'seal", or list the secret\'s name in custom.encryption.allowPlain.',
  );
}
