// npm run test:live: tries on a real account what no emulator can prove. See docs/live-check.md.
import { createInterface } from 'node:readline/promises';
import { version } from '../../package.json';
import { offlineChecks, planChecks, secretChecks } from './checks';
import { Deployment, newName } from './deployment';
import { logChecks } from './log-checks';
import { patience } from './patience';
import { queryChecks } from './query-checks';
import { announcement, readSettings, type Settings } from './settings';

type Row = [check: string, result: 'ok' | 'FAILED', detail: string];

async function isAgreed(): Promise<boolean> {
  if (!process.stdin.isTTY) return false;
  const terminal = createInterface(process.stdin, process.stderr);
  return /^y/i.test(await terminal.question('\nGo on? [y/N] ').finally(() => terminal.close()));
}

async function attempt(name: string, check: () => Promise<unknown>): Promise<Row> {
  console.error(`${name} …`);
  try {
    return [name, 'ok', String((await check()) ?? '')];
  } catch (error) {
    return [name, 'FAILED', (error as Error).message];
  }
}

async function runChecks(deployment: Deployment, signal: AbortSignal): Promise<Row[]> {
  const rows = [await attempt('deploy', () => deployment.create())];
  if (rows[0][1] === 'FAILED') return rows;
  const eventually = patience(deployment.settings.waitSeconds, signal);
  const checks = {
    ...secretChecks,
    ...offlineChecks,
    ...planChecks,
    ...logChecks(deployment, eventually),
    ...queryChecks(deployment, eventually),
  };
  for (const [name, check] of Object.entries(checks)) {
    if (signal.aborted) return [...rows, [name, 'FAILED', 'Interrupted before this check.']];
    rows.push(await attempt(name, () => check(deployment)));
  }
  return rows;
}

/** Each part is tried, whatever became of the others. */
async function removeAll(deployment: Deployment): Promise<Row[]> {
  const rows = [
    await attempt(`remove: the stack ${deployment.stack}`, () => deployment.removeStack()),
    await attempt('remove: late log groups', () => deployment.removeLogGroups()),
    await attempt(`remove: the key alias/dev-${deployment.name}`, () => deployment.removeKey()),
  ];
  deployment.removeFolder();
  return rows;
}

/** Markdown, without the account's id. */
function tableOf(rows: Row[], { region, emulator }: Settings): string {
  const cell = (text: string) =>
    text
      .replace(/\s+/g, ' ')
      .replaceAll('|', '\\|')
      .replace(/\d{12}/g, '<account>');
  const lines = [['Check', 'Result', 'Detail'], ['---', '---', '---'], ...rows].map(
    (row) => `| ${row.map(cell).join(' | ')} |`,
  );
  const place = emulator ? 'an emulator' : `AWS ${region}`;
  return [`stagekit ${version} on ${place}, from Node ${process.version} on ${process.platform}`, '', ...lines].join(
    '\n',
  );
}

async function main(): Promise<void> {
  const settings = readSettings(process.argv.slice(2), process.env);
  const name = newName();
  console.error(announcement(settings, name));
  if (!settings.isConfirmed && !(await isAgreed())) throw new Error('\nNothing was made. Add --yes to go on.');

  // Only the named profile signs.
  for (const key of ['ACCESS_KEY_ID', 'SECRET_ACCESS_KEY', 'SESSION_TOKEN', 'PROFILE']) {
    Reflect.deleteProperty(process.env, `AWS_${key}`);
  }
  const interrupt = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(signal, () => {
      console.error('The step under way is finished first, and then everything is removed.');
      interrupt.abort();
    });
  }
  const deployment = new Deployment(settings, name);
  const rows = [...(await runChecks(deployment, interrupt.signal)), ...(await removeAll(deployment))];
  console.log(tableOf(rows, settings));
  process.exitCode = rows.every(([, result]) => result === 'ok') ? 0 : 1;
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
