// `sls dotenv --compare`: the variables and secrets that one of two stages lacks.
import { nearestOf, StagekitError, type Utils } from '@stagekit/core/internal';
import { WrittenService } from '@stagekit/core/internal/host/written';
import { withWordReplaced } from '@stagekit/core/internal/util/wildcard';
import {
  isSameEnvironment,
  loadServiceEnv,
  ownFiles,
  type FileSettings,
  type LoadedEnv,
} from '@stagekit/envfile/internal';
import { knownStages } from './known-stages.js';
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

interface Side {
  stage: string;
  files: string[];
  /** The variables, and each secret as "The secret NAME". */
  names: Set<string>;
}

/** `hasOwnFile` is whether any of the env files is this stage's alone. */
async function sideOf(stage: string, loaded: LoadedEnv, hasOwnFile: boolean, session: Session): Promise<Side> {
  const secrets = (await session.pipeline.secrets?.storedNames(stage)) ?? { files: [], names: [] };
  if (!hasOwnFile && secrets.files.length === 0) checkStageName(stage, session);
  return {
    stage,
    files: [...loaded.files, ...secrets.files],
    names: new Set([...loaded.variables.keys(), ...secrets.names.map((name) => `The secret ${name}`)]),
  };
}

/** A mistyped stage reads only the files that all stages share, and could pass for one that lacks nothing. */
function checkStageName(stage: string, session: Session): void {
  const known = knownStages(session);
  if (known.some((one) => isSameEnvironment(one, stage))) return;
  const { configurationFilename } = session.serverless;
  const fault = `The stage "${stage}" has no env file or secrets file of its own, and ${configurationFilename} does not name it.`;
  const remedy = 'If the name is right, give the stage an env file, which may be empty.';
  const meant = nearestOf(stage, known)?.name ?? known.find((one) => one.startsWith(stage) || stage.startsWith(one));
  if (meant !== undefined) throw new StagekitError('INVALID_OPTION', `${fault} Did you mean "${meant}"? ${remedy}`);
  // A real stage may need no more than the shared files.
  session.warn(`${fault} The known stages are ${known.join(', ')}. ${remedy}`);
}

export async function compareStages(
  other: string,
  session: Session,
  { config }: Outcome,
  { log, writeText }: Utils,
): Promise<void> {
  const { stage } = session.loader;
  if (other === stage) {
    throw new StagekitError(
      'INVALID_OPTION',
      `--compare names "${stage}", which is the stage of this run. Set --stage too.`,
    );
  }
  const ourEnv = session.loader.load(config);
  const settings = settingsFor(other, session, ourEnv.settings);
  const theirEnv = loadServiceEnv({
    dir: session.serverless.serviceDir,
    settings,
    // NODE_ENV would choose the same files for both.
    shell: { ...ourEnv.shell, NODE_ENV: undefined },
    flags: { stage: other },
  });
  // A `path` that holds the stage has no `ownFiles`. There, a file is a stage's own if the other does not look for it.
  const hasOwnFile = (one: LoadedEnv, against: LoadedEnv): boolean => {
    const own = ownFiles(settings, one.environment);
    const isOwn = (file: string): boolean =>
      own.includes(file) || (!against.candidates.includes(file) && !file.endsWith('.env.local'));
    return one.files.some(isOwn);
  };
  const ours = await sideOf(stage, ourEnv, hasOwnFile(ourEnv, theirEnv), session);
  const theirs = await sideOf(other, theirEnv, hasOwnFile(theirEnv, ourEnv), session);

  const lacking = (from: Side, to: Side): string[] =>
    [...from.names].filter((name) => !to.names.has(name)).map((name) => `${name} is missing in ${to.stage}`);
  const lines = [...lacking(ours, theirs), ...lacking(theirs, ours)].sort();
  const filesOf = ({ files }: Side): string => files.join(', ') || 'no file';
  log.notice(`Compared ${stage} (${filesOf(ours)}) with ${other} (${filesOf(theirs)}).`);
  if (lines.length === 0) {
    log.success('Both have the same names.');
    return;
  }
  writeText(lines.join('\n'));
  process.exitCode = 1;
}
