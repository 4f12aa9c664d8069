// `sls dotenv --compare`: the names that the env files of one of two stages lack.
import { StagekitError, type Utils } from '@stagekit/core/internal';
import { WrittenService } from '@stagekit/core/internal/host/written';
import { withWordReplaced } from '@stagekit/core/internal/util/wildcard';
import { loadServiceEnv, type FileSettings } from '@stagekit/envfile/internal';
import type { Outcome, Session } from './session.js';

/** The framework has resolved a path such as `env/${sls:stage}` for this run's stage. */
function settingsFor(other: string, { serverless, loader }: Session, settings: FileSettings): FileSettings {
  const written = new WrittenService(serverless);
  const inOther = <Value>(key: string, value: Value): Value => {
    if (value === undefined || !written.isVariableAt(['custom', 'dotenv', key])) return value;
    const swap = (_key: string, item: unknown): unknown =>
      typeof item === 'string' ? withWordReplaced(item, loader.stage, other) : item;
    return JSON.parse(JSON.stringify(value), swap) as Value;
  };
  return { ...settings, path: inOther('path', settings.path), basePath: inOther('basePath', settings.basePath) };
}

export function compareStages(other: string, session: Session, { config }: Outcome, { log, writeText }: Utils): void {
  const { stage } = session.loader;
  if (other === stage) {
    throw new StagekitError(
      'INVALID_OPTION',
      `--compare names "${stage}", which is the stage of this run. Set --stage too.`,
    );
  }
  const ours = session.loader.load(config);
  const theirs = loadServiceEnv({
    dir: session.serverless.serviceDir,
    settings: settingsFor(other, session, ours.settings),
    // NODE_ENV would choose the same files for both.
    shell: { ...ours.shell, NODE_ENV: undefined },
    flags: { stage: other },
  });
  const lacking = (from: typeof theirs, to: typeof theirs, name: string): string[] =>
    [...from.variables.keys()].filter((one) => !to.variables.has(one)).map((one) => `${one} is missing in ${name}`);
  const lines = [...lacking(ours, theirs, other), ...lacking(theirs, ours, stage)].sort();
  const filesOf = ({ files }: typeof theirs): string => files.join(', ') || 'no file';
  log.notice(`Compared ${stage} (${filesOf(ours)}) with ${other} (${filesOf(theirs)}).`);
  if (lines.length === 0) {
    log.success('Both have the same names.');
    return;
  }
  writeText(lines.join('\n'));
  process.exitCode = 1;
}
