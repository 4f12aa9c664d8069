import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import fc from 'fast-check';
import { changedPaths, ConfigFiles, referencesIn } from './config-files.js';
import { withoutFileValues } from './shell.js';
import { plainCopy, withChanges } from './snapshot.js';

const folder = mkdtempSync(join(tmpdir(), 'stagekit-reload-'));
const write = (name: string, text: string | Buffer) => writeFileSync(join(folder, name), text);
afterAll(() => rmSync(folder, { recursive: true }));

test.each([
  ['a: ${file(./a.yml):key}', ['./a.yml']],
  ["a: ${file( 'a b.json' ), 'none'}", ['a b.json']],
  ["a: ${file(env/${opt:stage, '${self:custom.stage}'}.yml)}", ['env/*.yml']],
  ['$ref: ./more.yml#/a', ['./more.yml']],
  ['a: profile(b)', []],
])('%s refers to %j', (text, paths) => {
  expect(referencesIn(text)).toEqual(paths);
});

test.each(['inner.json', 'secrets.dev.yml', '.env.dev'])('a change to %s shows, even if the file is new', (name) => {
  write('serverless.yml', Buffer.from('\uFEFFa: ${file(outer.yml)}\r\n', 'utf16le'));
  write('outer.yml', 'b: ${file(inner.json)}\nc: ${file(outer.yml)}');
  const files = new ConfigFiles();
  const look = () => files.signatures({ serviceDir: folder, paths: [join(folder, 'serverless.yml')], stage: 'dev' });
  const before = look();
  write(name, '{}');
  write('notes.yml', name);
  expect(changedPaths(before, look()).map((path) => basename(path))).toEqual([name]);
});

test("the shell's variables are told from an env file's by their values", () => {
  write('.env', 'SAME=a\nOVERRIDDEN=a\nEXPANDED=${SAME}b');
  const environment = { SAME: 'a', OVERRIDDEN: 'shell', EXPANDED: 'ab', OTHER: 'shell' };
  expect(withoutFileValues(environment, [join(folder, '.env')])).toEqual({ OVERRIDDEN: 'shell', OTHER: 'shell' });
});

test('an edit keeps what a plugin has set elsewhere, and wins where both have written', () => {
  const build = () => 'built';
  const live = { custom: { location: 'out', build, port: 9 }, gone: { added: 1 } };
  expect(withChanges(live, { custom: { port: 1 }, gone: {} }, { custom: { port: 2 } })).toEqual({
    custom: { location: 'out', build, port: 2 },
  });
});

test('a service that no plugin has touched becomes the edited one', () => {
  const service = fc.dictionary(
    fc.constantFrom('a', 'b'),
    fc.dictionary(fc.constantFrom('c', 'd'), fc.oneof(fc.nat(2), fc.array(fc.nat(1)))),
  );
  const property = fc.property(service, service, (before, after) => {
    expect(withChanges(plainCopy(before), plainCopy(before), plainCopy(after))).toEqual(after);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test('a copy leaves out functions and rings', () => {
  const ring: Record<string, unknown> = { name: 'a', run: () => 1 };
  ring.self = ring;
  expect(plainCopy(ring)).toEqual({ name: 'a' });
});
