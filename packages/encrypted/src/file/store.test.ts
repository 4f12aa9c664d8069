import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { StagekitError } from '@stagekit/core/internal';
import fc from 'fast-check';
import { FAILSAFE_SCHEMA, load } from 'js-yaml';
import type { Cipher } from '../cipher';
import { secretsFileAt } from './disk';
import { seal, unseal } from './sealing';
import { SecretsStore } from './store';

const FIXTURE = readFileSync(join(__dirname, '../../fixtures/secrets-v1.yml'), 'utf8');
const VALUES = new Map([
  ['EMPTY', ''],
  ['OWN_KEY', 'a=b'],
  ['db-password', 'pässword ${x}\n'],
]);
const ARN = /arn:\S+/.exec(FIXTURE)![0];

let dir: string;
let lastByte: number;
let contexts: unknown[];
const cipher: Cipher = {
  arn: ARN,
  encrypt: () => Promise.reject(new Error('unused')),
  generateDataKey: async () => ({
    plain: Buffer.alloc(32, ++lastByte),
    wrapped: btoa(`stands for 32 bytes of ${lastByte}`),
  }),
  async decrypt(blob, context) {
    contexts.push(context);
    const byte = /^stands for 32 bytes of (\d+)$/.exec(atob(blob))?.[1];
    return byte ? Buffer.alloc(32, Number(byte)) : undefined;
  },
};
const keysOf = (one = cipher) => ({ byArn: async () => one, configured: async () => one });
const store = (one = cipher) => new SecretsStore(secretsFileAt(dir, 'dev'), keysOf(one));
const path = () => join(dir, 'secrets.dev.yml');
const read = () => readFileSync(path(), 'utf8');
const set = (name: string, value: string) => store().set(new Map([[name, value]]));
const all = () => store().get(store().names());
const newLines = (before: string) =>
  read()
    .split('\n')
    .filter((line) => !before.split('\n').includes(line));

beforeEach(() => {
  [dir, lastByte, contexts] = [mkdtempSync(join(tmpdir(), 'secrets-')), 10, []];
  writeFileSync(path(), FIXTURE);
});
afterEach(() => rmSync(dir, { recursive: true }));

describe('the secrets file, with injected KMS answers', () => {
  test('of version 1 opens, with one call for each data key', async () => {
    expect(await all()).toEqual(VALUES);
    expect(contexts).toEqual(Array(2).fill({ stagekit: 'secrets-file', stage: 'dev' }));
  });

  test.each([
    ['a BOM and CRLF', `\uFEFF${FIXTURE.replaceAll('\n', '\r\n')}`],
    ['UTF-16', Buffer.from(`\uFEFF${FIXTURE}`, 'utf16le')],
    ['quotes, comments and stray spaces', FIXTURE.replace(/: (\S+)$/gm, ' :  "$1"  # note')],
  ])('reads alike with %s', async (_how, content) => {
    writeFileSync(path(), content);
    expect(await all()).toEqual(VALUES);
  });

  test('holds what any run of edits left in it, and stays YAML', async () => {
    const name = fc.constantFrom('a', 'B', 'version', 'secrets', 'dataKey', '__proto__', 'x-y.z', '0');
    const edits = fc.array(fc.tuple(name, fc.option(fc.string({ unit: 'binary' }), { freq: 3 })), {
      minLength: 1,
      maxLength: 6,
    });
    await fc.assert(
      fc.asyncProperty(edits, async (steps) => {
        writeFileSync(path(), FIXTURE);
        const expected = new Map(VALUES);
        for (const [key, value] of steps) {
          if (value !== null) await store().set(expected.set(key, value));
          else if (expected.delete(key)) await store().remove(key);
        }
        expect(await all()).toEqual(expected);
        const { secrets } = load(read(), { schema: FAILSAFE_SCHEMA }) as { secrets: object };
        expect(Object.keys(secrets).sort()).toEqual([...expected.keys()].sort());
      }),
      { numRuns: 25 },
    );
  });

  test('opens no value with a character changed', async () => {
    const { 1: box, index } = /(?<=db-password: )(\S+)/.exec(FIXTURE)!;
    for (let at = index; at < index + box.length; at++) {
      writeFileSync(path(), FIXTURE.slice(0, at) + (FIXTURE[at] === 'A' ? 'B' : 'A') + FIXTURE.slice(at + 1));
      await expect(all()).rejects.toMatchObject({ code: 'SECRET_CHANGED' });
    }
  });

  test('changes one line for one secret and none for the same value, keeping comments, CRLF and BOM', async () => {
    const before = `\uFEFF${FIXTURE.replace('  EMPTY', '  # why\n  EMPTY').replaceAll('\n', '\r\n')}`;
    writeFileSync(path(), before);
    await set('EMPTY', '');
    expect(read()).toBe(before);
    await set('EMPTY', 'full');
    expect(read().replace(/EMPTY: \S+/, '')).toBe(before.replace(/EMPTY: \S+/, ''));
    expect(newLines(before)).toHaveLength(1);
  });

  test('lets git merge changes to neighbouring secrets', async () => {
    writeFileSync(join(dir, 'base'), FIXTURE);
    await set('EMPTY', 'theirs');
    writeFileSync(join(dir, 'theirs'), read());
    writeFileSync(path(), FIXTURE);
    await set('OWN_KEY', 'ours');
    execFileSync('git', ['merge-file', 'secrets.dev.yml', 'base', 'theirs'], { cwd: dir });
    expect(await all()).toEqual(new Map([...VALUES, ['EMPTY', 'theirs'], ['OWN_KEY', 'ours']]));
  });

  test.each([
    ['SECRET_RENAMED', /:\d+: ADMIN holds the value that was set as EMPTY/, FIXTURE.replace('EMPTY', 'ADMIN')],
    ['SECRET_CHANGED', /value of EMPTY was changed/, FIXTURE.replace(/EMPTY: \S+/, 'EMPTY: typed.in')],
    ['SECRETS_FILE_MERGE_CONFLICT', /:8 has a merge conflict/, FIXTURE.replace('  EMPTY', '<<<<<<< HEAD\n  EMPTY')],
    ['SECRETS_FILE_WRONG_STAGE', /"prod", not for "dev"/, FIXTURE.replace('stage: dev', 'stage: prod')],
    ['SECRETS_FILE_UNKNOWN_VERSION', /version 3/, FIXTURE.replace('version: 1', 'version: 3\nnew: [shape]')],
    ['SECRETS_FILE_KEY_CHANGED', /data key/, FIXTURE.replace('dataKey: c', 'dataKey: d')],
    ['SECRETS_FILE_MALFORMED', /EMPTY a second time/, `${FIXTURE}  EMPTY: x\n`],
    ['SECRETS_FILE_MALFORMED', /^(?!.*hunter2).*:13 is not/, `${FIXTURE}hunter2\n`],
    ['SECRETS_FILE_MALFORMED', /"kmsKey:"/, FIXTURE.replace('eu-west-1', 'example.test/')],
    ['SECRETS_FILE_FOREIGN', /not a stagekit/, 'PASSWORD: plain\n'],
  ])('fails with %s, and rotate leaves it alone', async (code, message, content) => {
    writeFileSync(path(), content);
    await expect(store().rotate()).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
    expect(read()).toBe(content);
  });

  test('suggests the name that was meant', async () => {
    await expect(store().get(['db_password'])).rejects.toThrow('Did you mean "db-password"?');
  });

  test('takes a value from someone who may not decrypt, and rotate brings all under one new key', async () => {
    const decrypt = () => Promise.reject(new StagekitError('AWS_ACCESS_DENIED', 'Denied.'));
    await store({ ...cipher, decrypt }).set(new Map([['NEW', 'written blind']]));
    expect(newLines(FIXTURE)).toHaveLength(1);
    const before = read();
    await store().rotate();
    contexts = [];
    expect(await all()).toEqual(new Map([...VALUES, ['NEW', 'written blind']]));
    expect([contexts.length, newLines(before).length]).toEqual([1, 5]);
  });

  test('loses nothing to commands at the same time, even when none finds a file', async () => {
    rmSync(path());
    const names = ['A', 'B', 'C', 'D', 'E', 'F'];
    await Promise.all(names.map((name) => set(name, name)));
    expect(await all()).toEqual(new Map(names.map((name) => [name, name])));
  });

  test('takes over the old lock of a killed command', async () => {
    mkdirSync(`${path()}.lock`);
    utimesSync(`${path()}.lock`, 1, 1);
    await set('A', 'a');
    expect([store().names().includes('A'), existsSync(`${path()}.lock`)]).toEqual([true, false]);
  });
});

test('unseal, with injected KMS answers, restores a private file and overwrites changes only when told', async () => {
  const [plain, bytes] = [join(dir, 'key.der'), Buffer.from([0, 255, 13, 10])];
  writeFileSync(plain, bytes);
  await seal(dir, 'key.der', keysOf());
  writeFileSync(plain, 'edited');
  await expect(unseal(dir, 'key.der', keysOf(), false)).rejects.toMatchObject({ code: 'FILE_EXISTS' });
  await unseal(dir, 'key.der', keysOf(), true);
  expect([readFileSync(plain), statSync(plain).mode & 0o777]).toEqual([bytes, 0o600]);
  await expect(seal(dir, 'absent', keysOf())).rejects.toMatchObject({ code: 'FILE_NOT_FOUND' });
});

test("seal, with injected KMS answers, replaces a sealed file but not another tool's", async () => {
  writeFileSync(join(dir, 'key'), 'text');
  await seal(dir, 'key', keysOf());
  await seal(dir, 'key', keysOf());
  writeFileSync(join(dir, 'key.enc'), 'Salted__');
  await expect(seal(dir, 'key', keysOf())).rejects.toThrow('key.enc exists and is not a sealed file');
  expect(readFileSync(join(dir, 'key.enc'), 'utf8')).toBe('Salted__');
});
