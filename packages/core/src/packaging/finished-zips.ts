// The zips that are about to be uploaded, whoever made them.
import { readFile, rm } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { unzipSync, type UnzipFileInfo } from 'fflate';
import type { Serverless } from '../host/types.js';
import { codeOf, messageOf } from '../util/errors.js';

/** The absolute path of a function's zip. Under `deploy function`, the host records none for a zip that it has made. */
export function artifactOf({ service, serviceDir }: Serverless, key: string): string {
  return resolve(
    serviceDir,
    service.functions[key]?.package?.artifact ?? service.package.artifact ?? `.serverless/${key}.zip`,
  );
}

/** Their absolute paths: for one function, or for all and for the layers. */
export function finishedZips(serverless: Serverless, onlyKey?: string): string[] {
  const { service, serviceDir } = serverless;
  const keys = Object.keys(service.functions).filter(
    (key) => (onlyKey ?? key) === key && !service.functions[key]?.image,
  );
  const others = onlyKey === undefined ? [service, ...Object.values(service.layers ?? {})] : [];
  const otherPaths = others.flatMap(({ package: settings }) =>
    settings?.artifact ? resolve(serviceDir, settings.artifact) : [],
  );
  return [...new Set([...keys.map((key) => artifactOf(serverless, key)), ...otherPaths])];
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
