// Finds moto, or installs it once for all of the user's services.
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { bulleted, codeOf, messageOf, StagekitError } from '@stagekit/core/internal';

/** The version whose gaps the mends know. */
export const MOTO_VERSION = '5.1.22';
const REQUIREMENT = `moto[server]==${MOTO_VERSION}`;
const WINDOWS = process.platform === 'win32';

export type OnProgress = (message: string) => void;
type Command = [string, ...string[]];

const run = async ([command, ...args]: Command): Promise<string> =>
  (await promisify(execFile)(command, args, { maxBuffer: Infinity, windowsHide: true })).stdout;

const programIn = (home: string, name: string): string =>
  WINDOWS ? join(home, 'Scripts', `${name}.exe`) : join(home, 'bin', name);

/** The ways to install, in the order in which they are tried. */
function installersFor(home: string): [Command, ...Command[]][] {
  const packages = [`moto=${MOTO_VERSION}`, 'flask', 'flask-cors', 'python=3.11'];
  const fromConda = ['create', '-y', '-q', '-p', home, '--override-channels', '-c', 'conda-forge', ...packages];
  const python = programIn(home, 'python');
  return [
    [['micromamba', ...fromConda]],
    [['conda', ...fromConda]],
    [
      ['uv', 'venv', home],
      ['uv', 'pip', 'install', '--python', python, REQUIREMENT],
    ],
    [
      [WINDOWS ? 'python' : 'python3', '-m', 'venv', home],
      [python, '-m', 'pip', 'install', REQUIREMENT],
    ],
  ];
}

async function install(home: string, onProgress: OnProgress): Promise<void> {
  const faults: string[] = [];
  for (const steps of installersFor(home)) {
    const [[tool]] = steps;
    onProgress(
      `Installing moto ${MOTO_VERSION} with ${tool} into ${home}. This happens once, and takes a minute or two`,
    );
    rmSync(home, { recursive: true, force: true });
    try {
      for (const step of steps) await run(step);
      return;
    } catch (error) {
      const lastLine = messageOf(error).trim().split('\n').at(-1) ?? '';
      faults.push(`${tool}: ${codeOf(error) === 'ENOENT' ? 'it is not on the PATH' : lastLine}`);
    }
  }
  rmSync(home, { recursive: true, force: true });
  throw new StagekitError(
    'LOCAL_ENGINE_MISSING',
    `${bulleted('The local engine, moto, could not be installed:', faults)}\n` +
      `Run "pip install '${REQUIREMENT}'" and set MOTO_SERVER to its moto_server, ` +
      'or name an engine that is running in custom.stagekit.local.endpoint.',
  );
}

/** A moto_server on PATH, unless the Python beside it has another version. */
async function onPath(): Promise<string | undefined> {
  const name = WINDOWS ? 'moto_server.exe' : 'moto_server';
  const folder = (process.env.PATH ?? '').split(delimiter).find((one) => one && existsSync(join(one, name)));
  if (folder === undefined) return undefined;
  const script = 'import importlib.metadata as m; print(m.version("moto"))';
  const version = await run([join(folder, 'python'), '-c', script]).catch(() => MOTO_VERSION);
  return version.trim() === MOTO_VERSION ? join(folder, name) : undefined;
}

/** The path of a moto_server. */
export async function findMoto(onProgress: OnProgress): Promise<string> {
  if (process.env.MOTO_SERVER) return process.env.MOTO_SERVER;
  const cache = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'stagekit');
  const home = join(cache, `moto-${MOTO_VERSION}`);
  const complete = join(home, 'complete');
  const found = existsSync(complete) ? programIn(home, 'moto_server') : await onPath();
  if (found !== undefined) return found;

  // Test files that run side by side all come here at once.
  mkdirSync(cache, { recursive: true });
  onProgress('Waiting for moto to be installed');
  const { lock } = await import('proper-lockfile');
  const release = await lock(home, { realpath: false, retries: { retries: 900, factor: 1, minTimeout: 1000 } });
  try {
    if (!existsSync(complete)) await install(home, onProgress);
    writeFileSync(complete, '');
  } finally {
    await release();
  }
  return programIn(home, 'moto_server');
}
