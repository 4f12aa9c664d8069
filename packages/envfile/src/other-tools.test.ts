// Env files as other tools write them.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { injectionFilter, loadEnv, unmatchedIn } from '.';

const dir = mkdtempSync(join(tmpdir(), 'stagekit-'));
afterAll(() => rmSync(dir, { recursive: true }));

function load(content: string | Buffer, path = '.env') {
  writeFileSync(join(dir, path), content);
  const { variables, warnings } = loadEnv({ dir, settings: { path }, environment: 'dev', shell: {} });
  return { values: Object.fromEntries([...variables].map(([name, { value }]) => [name, value])), warnings };
}
const windows1252 = (text: string) => Buffer.from(text, 'latin1');

test.each([
  ['.env', '# réglages\r\nA=1 # é\r\n'],
  ['env.yml', '# réglages\r\nA: 1 # é\r\n'],
])('a Windows-1252 byte in a comment of %s is harmless', (path, text) => {
  expect(load(windows1252(text), path)).toEqual({ values: { A: '1' }, warnings: [] });
});

test.each(['# é\nA=café\n', '# é\nA="one\n# café"\n', '# é\nNÉ=1\n'])(
  'such a byte in %j is refused with its line',
  (text) => {
    expect(() => load(windows1252(text))).toThrow('.env:2 is not valid UTF-8');
  },
);

test('${NAME:?text} gives a value that is set, and ${NAME?text} an empty one too', () => {
  expect(load('H=db\nE=\nA=${H:?is needed}\nB=${E?is needed}').values).toMatchObject({ A: 'db', B: '' });
});

test('${NAME:?text} fails with its text, in which nothing is filled in', () => {
  expect(() => load('S=secret\nE=\nA=${E:?ask for it, not $S}')).toThrow(
    '.env:3: the value of A needs E, which has no value: ask for it, not $S',
  );
});

test('a value that dotenvx encrypted gets a warning', () => {
  expect(load(`A="encrypted:B${'Qk1z'.repeat(34)}"\nB=encrypted:no`).warnings).toEqual([
    expect.stringContaining('.env:1: the value of A was encrypted by dotenvx'),
  ]);
});

test('a merge conflict marker is an error, but not inside a value', () => {
  expect(() => load('A=1\n<<<<<<< HEAD\nB=1\n=======\nB=2\n>>>>>>> topic\n')).toThrow(
    '.env:2 is a merge conflict marker',
  );
  expect(load('A="x\n<<<<<<< HEAD\n"').values.A).toBe('x\n<<<<<<< HEAD\n');
});

test('include and exclude take patterns', () => {
  const names = ['DEPLOY_TOKEN', 'REDEPLOY_X', 'A_URL'];
  expect(names.filter((name) => injectionFilter({ exclude: ['DEPLOY_*'] })(name))).toEqual(['DEPLOY_TOKEN']);
  expect(names.filter((name) => !injectionFilter({ include: '*_URL,REDEPLOY_X' })(name))).toEqual([
    'REDEPLOY_X',
    'A_URL',
  ]);
});

test('a name or pattern that matches nothing is found', () => {
  expect(unmatchedIn(['A_*', 'B_*', 'A_URL', 'A_UR'], new Set(['A_URL']))).toEqual(['B_*', 'A_UR']);
});
