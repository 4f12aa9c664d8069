// The zips that are about to be uploaded, whoever made them.
import { readFile, rm } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { unzipSync, type UnzipFileInfo } from 'fflate';
import type { Serverless } from '../host/types.js';
import { codeOf, messageOf } from '../util/errors.js';
import { valueAt } from '../util/values.js';

/** Their absolute paths: for one function, or for all and for the layers. */
export function finishedZips({ service, serviceDir }: Serverless, onlyKey?: string): string[] {
  const artifactOf = (holder: unknown): unknown => valueAt(holder, 'package', 'artifact');
  const paths = [
    ...Object.entries(service.functions)
      .filter(([key, definition]) => (onlyKey ?? key) === key && !valueAt(definition, 'image'))
      .map(([key, definition]) => artifactOf(definition) ?? service.package.artifact ?? `.serverless/${key}.zip`),
    ...(onlyKey === undefined ? [service, ...Object.values(service.layers ?? {})].map(artifactOf) : []),
  ];
  return [...new Set(paths.filter((path) => typeof path === 'string').map((path) => resolve(serviceDir, path)))];
}

/** The entries of a zip that `filter` takes. The others are not inflated. */
export async function readZip(
  path: string,
  filter: (entry: UnzipFileInfo) => boolean,
): Promise<Record<string, Uint8Array>> {
  return unzipSync(await readFile(path), { filter });
}

export interface Search<Finding> {
  onlyKey?: string;
  filter: (entry: UnzipFileInfo) => boolean;
  /** What is wrong with one entry. */
  inspect: (entry: { name: string; bytes: Uint8Array; zip: string }) => Finding[];
  /** Whether a finding means that the zip must not be left lying about. */
  isLeak: (finding: Finding) => boolean;
  warn: (message: string) => void;
}

export async function searchZips<Finding>(serverless: Serverless, search: Search<Finding>): Promise<Finding[]> {
  const findings: Finding[][] = [];
  for (const path of finishedZips(serverless, search.onlyKey)) {
    const zip = basename(path);
    const entries = await readZip(path, search.filter).catch((error: unknown) => {
      // An artifact that is not on this disk is in S3 already, or the host's to report.
      if (codeOf(error) !== 'ENOENT') search.warn(`${zip} was not searched for secrets: ${messageOf(error)}.`);
      return {};
    });
    const found = Object.entries<Uint8Array>(entries).flatMap(([name, bytes]) => search.inspect({ name, bytes, zip }));
    // CI systems keep this folder, and it holds only what a run has made.
    const isOurs = dirname(path) === join(serverless.serviceDir, '.serverless');
    if (isOurs && found.some(search.isLeak)) await rm(path);
    findings.push(found);
  }
  return findings.flat();
}
