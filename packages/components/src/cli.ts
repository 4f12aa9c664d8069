#!/usr/bin/env node
import { messageOf, StagekitError } from '@stagekit/core/internal';
import { repeatDetector } from '@stagekit/core/internal/util/interrupt';
import { formatTable } from '@stagekit/core/internal/util/table';
import { surviveClosedOutput } from '@stagekit/core/internal/util/closed-output';
import { parseArguments, refuseMisspeltTarget } from './arguments.js';
import { masked } from './environment.js';
import { openProject, type Project } from './project.js';

const USAGE = `Usage: components <command> [options]

  deploy        Create and update the app, then remove what left it
  plan          Show what deploy would create, change or remove
  info          Show what is deployed
  remove        Remove the app
  metrics       Draw the components' metrics   --range 24h, --format terminal|json|html, --no-logs
  package       Archive the folder             --path <folder>, --format zip|tar
  docs          Fill the README's tables of inputs and outputs
  unlock        Free the lock of a run that is over
  forget <id>   Drop a component from the state, and leave what it made
  move <a> <b>  Give a component another alias in the state
  <other>       Run that function or method of each component that has it

  -s, --stage <name>    By default dev
  -r, --region <name>   By default AWS_REGION, or us-east-1
  --profile <name>      An AWS profile
  --force               Delete buckets and tables that hold data
  --verbose             Show where an error was thrown, and what classes say with debug()`;

async function showPlan(project: Project): Promise<void> {
  const steps = await (await import('./commands/deploy.js')).plan(project);
  const rows = steps.map(({ action, id, type, detail = '' }) => [action, id, type, masked(detail, project.secrets)]);
  console.log(rows.length > 0 ? formatTable(rows) : 'No changes.');
}

const COMMANDS = new Map<string, (project: Project, ...ids: string[]) => Promise<unknown>>([
  ['deploy', async (project) => (await import('./commands/deploy.js')).deploy(project)],
  ['plan', showPlan],
  ['info', async (project) => (await import('./commands/info.js')).info(project)],
  ['remove', async (project) => (await import('./commands/remove.js')).remove(project)],
  ['metrics', async (project) => console.log(await (await import('./commands/metrics.js')).metrics(project))],
  ['package', async (project) => (await import('./commands/package.js')).pack(project)],
  ['docs', async (project) => (await import('./commands/docs.js')).docs(project)],
  ['unlock', async (project) => (await import('./commands/unlock.js')).unlock(project)],
  ['forget', async (project, id) => (await import('./commands/remove.js')).forget(project, id)],
  ['move', async (project, from, to) => (await import('./commands/move.js')).move(project, from, to)],
]);

const WORDS_TAKEN = new Map([
  ['forget', { count: 1, rule: 'needs the id of one component' }],
  ['move', { count: 2, rule: 'needs the old id and the new one' }],
]);
const NO_WORDS = { count: 0, rule: 'works on the whole app, and takes only flags' };

/** The first signal lets the running components finish, so that what they make is recorded. */
function stopSignal(): AbortSignal {
  const controller = new AbortController();
  const isRepeat = repeatDetector();
  for (const name of ['SIGINT', 'SIGTERM'] as const) {
    process.on(name, () => {
      if (isRepeat()) process.exit(130);
      if (controller.signal.aborted) return;
      console.error('Stopping when the running components have finished. Interrupt again to stop at once.');
      controller.abort();
    });
  }
  return controller.signal;
}

/** So that SDKs in the components' own code work where the built-ins do. */
function shareEnvironment({ environment, region, aws }: Project): void {
  for (const [name, value] of environment.fromFiles) process.env[name] = value;
  process.env.AWS_REGION = region;
  if (aws.profile !== undefined) process.env.AWS_PROFILE = aws.profile;
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
}

let project: Project | undefined;

async function main(): Promise<void> {
  const { words, options } = parseArguments(process.argv.slice(2));
  const [command = 'help', ...rest] = words;
  if (command === 'help' || options.help) {
    console.log(USAGE);
    return;
  }
  // Without names, `move` is a command of the components' own.
  const isCustom = !COMMANDS.has(command) || (command === 'move' && rest.length === 0);
  const { count, rule } = (isCustom ? undefined : WORDS_TAKEN.get(command)) ?? NO_WORDS;
  if (rest.length !== count) throw new StagekitError('INVALID_OPTION', `"${command}" ${rule}. See "components help".`);
  if (!isCustom && ['deploy', 'remove', 'forget', 'move', 'unlock'].includes(command)) refuseMisspeltTarget(options);
  const log = command === 'metrics' ? console.error : console.log;
  project = openProject({ ...options, serverlessFileObject: undefined, log, signal: stopSignal() });
  project.isCommandLine = true;
  shareEnvironment(project);
  const own = isCustom ? undefined : COMMANDS.get(command);
  if (own) await own(project, ...rest);
  else await (await import('./commands/custom.js')).custom(project, command, [...COMMANDS.keys()]);
}

function report(error: unknown): void {
  let origin = error;
  while (origin instanceof Error && origin.cause instanceof Error) origin = origin.cause;
  const stack = process.argv.includes('--verbose') && origin instanceof Error ? `\n\n${origin.stack ?? ''}` : '';
  console.error(masked(`Error: ${messageOf(error)}${stack}`, project?.secrets ?? new Map<string, string>()));
  process.exitCode = 1;
}

// Node would end with 0 when a component waits for something that can no longer happen.
const reportStall = (): void => report(new Error('A component returned a promise that never settled.'));
surviveClosedOutput();
process.once('beforeExit', reportStall);
void main()
  .catch(report)
  .finally(() => process.off('beforeExit', reportStall));
