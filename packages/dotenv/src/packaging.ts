import { basename, posix, relative, resolve } from 'node:path';
import { isRecord, valueAt, type Log, type Serverless } from '@stagekit/core/internal';
import { keepOutOfZips, packIntoZips } from '@stagekit/core/internal/packaging/patterns';
import picomatch from 'picomatch';
import { looksLikeEnvFile } from '@stagekit/envfile/internal';
import { siblingsOf } from '@stagekit/envfile/internal/siblings';
import { filesBelow } from './find-env-files.js';
import { listed } from './findings.js';
import type { Loaded } from './loader.js';
import type { Session } from './session.js';

/** A pattern names a file when it spells out its name, or asks for env files; `src/**` merely takes one in. */
export function isNamedBy(path: string, patterns: string[]): boolean {
  return patterns.some((pattern) => {
    if (pattern.startsWith('!')) return false;
    const lastPart = posix.basename(pattern);
    const isSpecific = lastPart.includes('.env') || !/[*?]/.test(lastPart);
    return isSpecific && picomatch.isMatch(path, pattern, { dot: true });
  });
}

/** The service's folder, its layers', and those that a pattern reaches outside it. */
function packagedFolders({ service, serviceDir }: Serverless): string[] {
  const outside = [service, ...Object.values(service.functions)]
    .flatMap(({ package: settings }) => [...(settings?.include ?? []), ...(settings?.patterns ?? [])])
    .filter((pattern) => pattern.startsWith('../'))
    .map((pattern) => picomatch.scan(pattern).base);
  const layers = Object.values(service.layers ?? {}).flatMap(({ path }) => path ?? []);
  return ['.', ...outside, ...layers].map((folder) => resolve(serviceDir, folder));
}

async function envFilesOf({ serverless, loader }: Session, { settings, environment }: Loaded): Promise<string[]> {
  const dir = serverless.serviceDir;
  const files = await filesBelow(packagedFolders(serverless));
  const paths = isRecord(settings.path) ? Object.values(settings.path).flat() : [settings.path ?? []].flat();
  const configured = [...paths, ...loader.namedFiles];
  const words = [loader.stage, environment, serverless.getProvider('aws').getRegion()];
  const exported = valueAt(serverless.service.custom, 'export-env', 'filename');
  const known = new Set([
    ...[...configured, ...(typeof exported === 'string' ? [exported] : [])].map((file) => resolve(dir, file)),
    ...configured.flatMap((file) => siblingsOf(dir, file, words, files)),
  ]);
  return files.filter((path) => known.has(path) || looksLikeEnvFile(basename(path)));
}

/** Keeps env files out of the zips, but for those that the user's patterns name or that `ship` asks for. */
export async function choosePackedFiles(session: Session, log: Log): Promise<void> {
  const { serverless } = session;
  const config = session.readConfig();
  const loaded = session.loader.load(config);
  const shipped = config.ship ? loaded.files.map((file) => resolve(serverless.serviceDir, file)) : [];
  const others = (await envFilesOf(session, loaded)).filter((path) => !shipped.includes(path));
  const leftOut = keepOutOfZips(serverless, others, isNamedBy).map((path) => relative(serverless.serviceDir, path));
  packIntoZips(serverless, shipped);
  if (!config.logging || leftOut.length === 0) return;
  log.notice(`Env files left out of the package: ${listed(leftOut.sort())}. To pack one, name it in package.patterns.`);
}
