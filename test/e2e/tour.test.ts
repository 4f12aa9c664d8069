import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT, Running } from '../bed';

let scratch: string;
beforeEach(() => (scratch = mkdtempSync(join(tmpdir(), 'stagekit-tour-'))));
afterEach(() => rmSync(scratch, { recursive: true, force: true }));

function startTour() {
  // The tour must take nothing from the shell: with these, any call would fail.
  const shell = { AWS_PROFILE: 'missing', AWS_ENDPOINT_URL: 'http://127.0.0.1:9', TMPDIR: scratch };
  return new Running(process.execPath, [require.resolve('ts-node/dist/bin'), 'test/tour/main.ts'], ROOT, {
    ...process.env,
    ...shell,
  });
}
const leftBehind = () => readdirSync(scratch).filter((name) => name.startsWith('stagekit-'));

test('the tour prints each command, and ends cleanly', async () => {
  const { code, output } = await startTour().finished;
  expect(output.match(/^\$ \w+ [\w.-]+|^== Done|signed with the plaintext|sample traffic/gm)).toEqual([
    '$ sls offline',
    '$ curl -X',
    '$ curl http',
    '$ sls deploy',
    'signed with the plaintext',
    '$ sls export-env',
    '$ cat .env.exported',
    '$ sls plan',
    'sample traffic',
    '$ sls metrics',
    '$ sls logs',
    '== Done',
  ]);
  expect([code, leftBehind()]).toEqual([0, []]);
});

test('an interrupted tour stops its emulator and removes its copy', async () => {
  const tour = startTour();
  const [, url] = await tour.untilOutput(/listens on (http:\S+\d)[^]*\$ sls offline/);
  tour.child.kill('SIGINT');
  expect([(await tour.finished).code, leftBehind()]).toEqual([130, []]);
  await expect(fetch(url)).rejects.toThrow();
});
