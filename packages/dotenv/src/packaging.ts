import { relative, resolve } from 'node:path';
import type { FileChoice, Log } from '@stagekit/core/internal';
import { REASONS, type PrivateFiles } from '@stagekit/core/internal/packaging/private-files';
import { stageWordsOf } from '@stagekit/core/internal/packaging/secret-sources';
import { configuredFiles, envFilesAmong } from '@stagekit/envfile/internal/siblings';
import { listed } from './findings.js';
import type { Session } from './session.js';

/** Env files of every stage stay out of the zips, but for those that `ship` asks for. */
export function choosePackedFiles(files: readonly string[], session: Session, log: Log): FileChoice {
  const { serverless, loader } = session;
  const dir = serverless.serviceDir;
  const config = session.readConfig();
  const loaded = loader.load(config);
  const configured = [...configuredFiles(config.path), ...loader.namedFiles];
  const envFiles = envFilesAmong(files, dir, configured, [...stageWordsOf(serverless), loaded.environment]);
  const report = (keptOut: PrivateFiles): void => {
    const leftOut = envFiles.filter((path) => keptOut.has(path)).map((path) => relative(dir, path));
    if (!config.logging || leftOut.length === 0) return;
    log.notice(`Env files left out of the package: ${listed(leftOut)}. To pack one, name it in package.patterns.`);
  };
  return {
    keepOut: new Map(envFiles.map((path) => [path, REASONS.envFile])),
    pack: config.ship ? loaded.files.map((file) => resolve(dir, file)) : [],
    report,
  };
}
