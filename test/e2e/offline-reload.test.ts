import { once } from 'node:events';
import { renameSync, rmSync, statSync, symlinkSync, utimesSync } from 'node:fs';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { join } from 'node:path';
import { createService, type Service } from '../bed';
import { plugins, startOffline, until, type Offline } from './offline-client';

const word = (value: string) => `module.exports = '${value}';`;
const counting = (expression: string) =>
  `let runs = 0; exports.main = async () => ({ word: ${expression}, runs: ++runs });`;
const MANY = Array.from({ length: 600 }, (_, n) => n);

const FILES = {
  'saves.js': counting(`require('./saves/word')`),
  'saves/word.js': word('aa'),
  'swap.js': counting(`require('./out/word')`),
  'out/word.js': word('aa'),
  'linked.js': counting(`require('./current/word')`),
  'one/word.js': word('aa'),
  'two/word.js': word('bb'),
  'data.js': counting(`require('./data.json').word`),
  'data.json': '{ "word": "aa" }',
  'optional.js': `let word = 'none'; try { word = require('./extra'); } catch {} ${counting('word')}`,
  'shadowed.js': counting(`require('./shade')`),
  'shade/index.js': word('aa'),
  'esm.mjs': `import { first } from './first.mjs'; import second from './second.cjs';
    export const main = async () => [first, second, (await import('./third.mjs')).third].join(' ');`,
  'first.mjs': `export const first = 'aa';`,
  'second.cjs': word('aa'),
  'third.mjs': `export const third = 'aa';`,
  'mixed.js': `exports.main = async () => (await import('./inner.mjs')).inner;`,
  'inner.mjs': `export { inner } from './innermost.mjs';`,
  'innermost.mjs': `export const inner = 'aa';`,
  'required.js': `exports.main = async () => require('./outer.mjs').deep;`,
  'outer.mjs': `export { deep } from './deep.mjs';`,
  'deep.mjs': `export const deep = 'aa';`,
  'heavy.js': `const words = ${JSON.stringify(MANY)}.map((n) => require('big/' + n)); ${counting('words.at(-1)')}`,
  ...Object.fromEntries(MANY.map((n) => [`node_modules/big/${n}.js`, word('aa')])),
  'installed.js': `let word = 'none'; try { word = require('@shop/late'); } catch {} ${counting('word')}`,
  'upgraded.js': counting(`require('words/word')`),
  'lazy.mjs': `export const main = async () => (await import('./lazy-outer.mjs')).word;`,
  'lazy-outer.mjs': `export { word } from './lazy-inner.mjs';`,
  'calm.js': counting(`'aa'`),
  'faulty.js': `
    exports.main = async ({ how }) => {
      if (how === 'exit') process.exit(3);
      if (how === 'timer') setTimeout(function late() { throw new TypeError('from a timer'); });
      if (how === 'rejection') Promise.reject(new Error('stray'));
      if (how === 'after') return setTimeout(() => { throw new Error('afterwards'); }) && 'answered';
      if (how === 'cause') throw new Error('outer', { cause: new AggregateError([new Error('inner')]) });
      if (how === 'object') throw { statusCode: 409 };
      if (how === 'microtask') queueMicrotask(() => { throw new RangeError('from a microtask'); });
      if (how) await new Promise((resolve) => setTimeout(resolve, 60000));
      return 'alive';
    };`,
  'meet.js': `const fs = require('fs'); const id = Math.random();
    exports.main = async ({ me, all }) => {
      fs.writeFileSync(__dirname + '/' + me + '.here', '');
      while (!all.every((one) => fs.existsSync(__dirname + '/' + one + '.here'))) await new Promise((r) => setTimeout(r, 10));
      return { id, version: 'aa' };
    };`,
  'nested.js': `exports.main = async ({ url, depth }) => depth === 0 ? 0 :
    1 + await (await fetch(url, { method: 'POST', body: JSON.stringify({ url, depth: depth - 1 }) })).json();`,
  'env.js': `const atLoad = process.env.COLOUR;
    exports.main = async () => ({ atLoad, now: process.env.COLOUR, shell: process.env.FROM_THE_SHELL ?? null });`,
  'slow.js': `exports.main = async function work({ how }) {
      while (how === 'spin');
      if (how === 'wait') await new Promise((resolve) => setTimeout(resolve, 60000));
      return 'in time';
    };`,
  'py/app.py': [
    'import sys, time',
    'runs = 0',
    'def main(event, context):',
    '    global runs',
    '    runs += 1',
    '    from . import words',
    '    while event.get("how") == "spin": pass',
    '    if event.get("how") == "exit": sys.exit(3)',
    '    if event.get("how") == "raise": raise ValueError("no such size") from KeyError("sku")',
    '    print("printed by Python: é")',
    '    return {"word": words.WORD, "runs": runs}',
  ].join('\n'),
  'late.py': [
    'import os, signal, subprocess',
    'import folder',
    'try: from option import WORD',
    'except ImportError: WORD = "none"',
    'def main(event, context):',
    '    if not event: return [getattr(folder, "WORD", "none"), WORD]',
    '    child = subprocess.Popen(["cat"], stdin=subprocess.PIPE)',
    '    if event["how"] == "interrupt":',
    '        child.send_signal(signal.SIGINT)',
    '        return child.wait()',
    '    subprocess.Popen(["sh", "-c", "while [ -f late.py ]; do sleep 1; done"])',
    '    os._exit(2)',
  ].join('\n'),
  'folder/other.py': '',
  'threaded.js': `const { Worker, isMainThread, parentPort, workerData } = require('worker_threads');
    parentPort?.postMessage(workerData && workerData * 2);
    if (isMainThread) exports.main = async () => [
      (await import('node:worker_threads')).parentPort,
      await new Promise((resolve) => new Worker(__filename, { workerData: 21 }).on('message', resolve)),
    ];`,
  'py/__init__.py': '',
  'py/words.py': 'WORD = "aa"',
};

const KEYS =
  'saves swap linked data optional shadowed esm mixed required heavy installed upgraded lazy busy calm faulty meet nested';
const functions = {
  ...Object.fromEntries(
    `${KEYS} broken brokenEsm socket threaded`.split(' ').map((key) => [key, { handler: `${key}.main` }]),
  ),
  red: { handler: 'env.main', environment: { COLOUR: 'red' } },
  blue: { handler: 'env.main', environment: { COLOUR: 'blue' } },
  slow: { handler: 'slow.main', timeout: 1 },
  python: { handler: 'py/app.main', runtime: 'python3.11' },
  latePython: { handler: 'late.main', runtime: 'python3.11' },
  slowPython: { handler: 'py/app.main', runtime: 'python3.11', timeout: 1 },
};

describe.each([
  ['worker threads', []],
  ['--useInProcess', ['--useInProcess']],
])('with %s', (_mode, flags) => {
  const testInThreads = flags.length === 0 ? test : () => undefined;
  let service: Service;
  let server: Offline;
  const path = (name: string) => join(service.dir, name);
  const expectFresh = async (key: string, value: string) => {
    expect(await server.invoke(key)).toEqual({ word: value, runs: 1 });
    expect(await server.invoke(key)).toEqual({ word: value, runs: 2 });
  };

  beforeAll(async () => {
    service = await createService({ config: { plugins, provider: { timeout: 120 }, functions }, files: FILES });
    symlinkSync(path('one'), path('current'), 'junction');
    symlinkSync(path('one'), path('node_modules/words'), 'junction');
    server = await startOffline(service, flags, { env: { FROM_THE_SHELL: 'private' } });
  });

  test('the next request runs the new code after every kind of save', async () => {
    const file = 'saves/word.js';
    const saves: ((text: string) => void)[] = [
      function inPlace(text) {
        service.write(file, text);
      },
      function renamedOver(text) {
        service.write('saves/word.tmp', text);
        renameSync(path('saves/word.tmp'), path(file));
      },
      function afterBackup(text) {
        renameSync(path(file), path(`${file}~`));
        service.write(file, text);
      },
      function folderRemade(text) {
        rmSync(path('saves'), { recursive: true });
        service.write(file, text);
      },
      function keepingSizeAndTime(text) {
        const { atime, mtime } = statSync(path(file));
        service.write(file, text);
        utimesSync(path(file), atime, mtime);
      },
    ];
    await expectFresh('saves', 'aa');
    for (const [index, save] of [...saves, ...saves].entries()) {
      save(word(`v${index}`));
      await expectFresh('saves', `v${index}`);
    }
  });

  test('amid other requests, none that begins after a save runs the code from before it', async () => {
    let saved = 0;
    const save = (version: number) => {
      service.write('busy.tmp', `exports.main = async () => ${version};`);
      renameSync(path('busy.tmp'), path('busy.js'));
      saved = version;
    };
    const lane = async (isSaving: boolean) => {
      while (saved < 8) {
        if (isSaving) save(saved + 1);
        const least = saved;
        expect(await server.invoke('busy')).toBeGreaterThanOrEqual(least);
      }
    };
    await Promise.all([true, false, false].map(lane));
  });

  test('a folder that is swapped for another is noticed', async () => {
    await expectFresh('swap', 'aa');
    service.write('next/word.js', word('bb'));
    renameSync(path('out'), path('old'));
    renameSync(path('next'), path('out'));
    await expectFresh('swap', 'bb');
  });

  testInThreads('a link that is pointed elsewhere is noticed, as when pnpm upgrades a package', async () => {
    for (const [key, link] of Object.entries({ linked: 'current', upgraded: 'node_modules/words' })) {
      await expectFresh(key, 'aa');
      rmSync(path(link));
      symlinkSync(path('two'), path(link), 'junction');
      await expectFresh(key, 'bb');
    }
  });

  test('a lazy import that failed works once its file is there', async () => {
    expect((await server.invoke('lazy')).errorMessage).toContain('lazy-inner.mjs');
    service.write('lazy-inner.mjs', `export const word = 'aa';`);
    expect(await server.invoke('lazy')).toBe('aa');
  });

  test.each([
    ['JSON', 'data', 'aa', 'data.json', '{ "word": "bb" }'],
    ['a file that was missing', 'optional', 'none', 'extra.js', word('bb')],
    ['a package that was missing', 'installed', 'none', 'node_modules/@shop/late/index.js', word('bb')],
    ['a file that now comes before a folder', 'shadowed', 'aa', 'shade.js', word('bb')],
    ['one of 600 dependency files', 'heavy', 'aa', 'node_modules/big/599.js', word('bb')],
  ])('a change to %s is noticed', async (_what, key, before, file, text) => {
    await expectFresh(key, before);
    service.write(file, text);
    await expectFresh(key, 'bb');
  });

  test('static, CommonJS and lazy imports of an ES module are noticed', async () => {
    expect(await server.invoke('esm')).toBe('aa aa aa');
    service.write('first.mjs', `export const first = 'bb';`);
    expect(await server.invoke('esm')).toBe('bb aa aa');
    service.write('second.cjs', word('bb'));
    expect(await server.invoke('esm')).toBe('bb bb aa');
    service.write('third.mjs', `export const third = 'bb';`);
    expect(await server.invoke('esm')).toBe('bb bb bb');
  });

  test('what a CommonJS handler reaches by import() is noticed', async () => {
    expect(await server.invoke('mixed')).toBe('aa');
    service.write('innermost.mjs', `export const inner = 'bb';`);
    expect(await server.invoke('mixed')).toBe('bb');
  });

  testInThreads('what a required ES module imports is noticed', async () => {
    expect(await server.invoke('required')).toBe('aa');
    service.write('deep.mjs', `export const deep = 'bb';`);
    expect(await server.invoke('required')).toBe('bb');
  });

  test('state lasts through saves of files that the function did not load', async () => {
    await expectFresh('calm', 'aa');
    service.write('.calm.js.swp', 'x');
    service.write('notes.js', 'x');
    expect(await server.invoke('calm')).toEqual({ word: 'aa', runs: 3 });
  });

  test('each function has its own environment, without the shell', async () => {
    expect(await Promise.all([server.invoke('red'), server.invoke('blue')])).toEqual([
      { atLoad: 'red', now: 'red', shell: null },
      { atLoad: 'blue', now: 'blue', shell: null },
    ]);
  });

  test('overlapping and nested invocations get workers of their own', async () => {
    const all = ['a', 'b', 'c', 'd'];
    const results = await Promise.all(all.map((me) => server.invoke('meet', { me, all })));
    expect(new Set(results.map(({ id }) => id)).size).toBe(4);
    const url = `${server.lambdaUrl}/2015-03-31/functions/shop-dev-nested/invocations`;
    expect(await server.invoke('nested', { url, depth: 2 })).toBe(2);
  });

  test('a running request finishes on the old code while the next one runs the new', async () => {
    const running = server.invoke('meet', { me: 'old', all: ['new'] });
    await until(() => service.exists('old.here'));
    service.write('meet.js', FILES['meet.js'].replace(`'aa'`, `'bb'`));
    expect(await server.invoke('meet', { me: 'new', all: [] })).toMatchObject({ version: 'bb' });
    expect(await running).toMatchObject({ version: 'aa' });
  });

  test('replaced code lets go of its sockets', async () => {
    const sockets: Socket[] = [];
    const database = createServer((socket) => sockets.push(socket.on('error', () => undefined).resume()));
    await once(database.listen(0, '127.0.0.1').unref(), 'listening');
    const { port } = database.address() as AddressInfo;
    for (const version of [1, 2, 3]) {
      service.write(
        'socket.js',
        `const open = new Promise((resolve) => require('net').connect(${port}, '127.0.0.1', resolve));
        exports.main = async () => (await open, ${version});`,
      );
      expect(await server.invoke('socket')).toBe(version);
    }
    await until(() => sockets.length === 3 && sockets[0].closed && sockets[1].closed);
    expect(sockets[2].closed).toBe(false);
    sockets[2].end();
    database.close();
  });

  test.each([
    ['broken', 'broken.js', 'exports.main ='],
    ['brokenEsm', 'brokenEsm.mjs', 'export const main ='],
  ])(
    'a missing file, a syntax error and a missing export in %s fail until they are mended',
    async (key, file, start) => {
      expect(await server.invoke(key)).toMatchObject({ errorType: 'Runtime.ImportModuleError' });
      service.write(file, `\n${start} async () => 1 +* 2;`);
      const { errorType, trace } = await server.invoke(key);
      expect(errorType).toBe('Runtime.UserCodeSyntaxError');
      expect(trace.join('\n')).toContain(`${file}:2`);
      service.write(file, `${start} 'no function';`);
      expect(await server.invoke(key)).toMatchObject({ errorType: 'Runtime.HandlerNotFound' });
      service.write(file, `${start} async () => 'mended';`);
      expect(await server.invoke(key)).toBe('mended');
    },
  );

  test.each([
    ['exit', 'Runtime.ExitError', 'faulty.js:3'],
    ['timer', 'TypeError', 'faulty.js:4'],
    ['microtask', 'RangeError', 'faulty.js:9'],
    ['rejection', 'Runtime.UnhandledPromiseRejection', 'faulty.js:5'],
  ])('a crash by %s fails that request alone, and names its line', async (how, type, place) => {
    expect((await server.invoke('faulty', { how })).errorType).toBe(type);
    await server.run.untilOutput(new RegExp(`"faulty" failed: ${type}.*${place}`, 's'));
    expect(await server.invoke('faulty')).toBe('alive');
  });

  test("the log has an error's causes and a thrown object's fields, and the answer stays Lambda's", async () => {
    expect(Object.keys(await server.invoke('faulty', { how: 'cause' }))).toEqual([
      'errorType',
      'errorMessage',
      'trace',
    ]);
    await server.run.untilOutput(/Error: outer.*Caused by: AggregateError.*Caused by: Error: inner/s);
    expect((await server.invoke('faulty', { how: 'object' })).errorMessage).toBe('[object Object]');
    await server.run.untilOutput(/\{ statusCode: 409 \}/);
  });

  test('a crash after the answer is logged, and costs no request', async () => {
    expect(await server.invoke('faulty', { how: 'after' })).toBe('answered');
    await server.run.untilOutput(/crashed between invocations: Error: afterwards/);
    expect(await server.invoke('faulty')).toBe('alive');
  });

  test('a timeout fails that request alone', async () => {
    expect(await server.invoke('slow', { how: 'wait' })).toEqual({
      errorType: 'Sandbox.Timedout',
      errorMessage: expect.stringMatching(/^RequestId: \S{36} Error: Task timed out after 1.00 seconds$/),
    });
    expect(await server.invoke('slow')).toBe('in time');
  });

  testInThreads('a timeout tells where a busy loop was, or what was awaited', async () => {
    await server.invoke('slow', { how: 'spin' });
    await server.run.untilOutput(/It was running:\s+at work \(.*slow\.js:2/);
    await server.invoke('slow', { how: 'wait' });
    await server.run.untilOutput(/It was waiting for: Timeout\n/);
    expect(await server.invoke('slow')).toBe('in time');
  });

  testInThreads('Python reloads a lazily imported module, even within one second and at the same size', async () => {
    await expectFresh('python', 'aa');
    for (const value of ['bb', 'cc']) {
      service.write('py/words.py', `WORD = "${value}"`);
      await expectFresh('python', value);
    }
    await server.run.untilOutput(/printed by Python: é/);
  });

  testInThreads('a failure in Python names its line, and the next request runs', async () => {
    expect(await server.invoke('python', { how: 'raise' })).toEqual({
      errorMessage: 'no such size',
      errorType: 'ValueError',
      requestId: expect.stringMatching(/^\S{36}$/),
      stackTrace: [expect.stringMatching(/^ {2}File ".*app\.py", line 9, in main\n/)],
    });
    await server.run.untilOutput(/Caused by:\s+KeyError: 'sku'/);
    await server.invoke('python', { how: 'exit' });
    await server.run.untilOutput(/Runtime.ExitError: .*exit status 3\n.*app\.py", line 8/);
    await server.invoke('slowPython', { how: 'spin' });
    await server.run.untilOutput(/Sandbox.Timedout.*app\.py", line 7/s);
    service.write('py/words.py', 'WORD = = 1');
    expect((await server.invoke('python')).errorType).toBe('SyntaxError');
    await server.run.untilOutput(/words\.py", line 1/);
    service.write('py/words.py', 'WORD = "dd"');
    await expectFresh('python', 'dd');
  });

  testInThreads('Python notices a new __init__.py, and the arrival of an optional module', async () => {
    expect(await server.invoke('latePython')).toEqual(['none', 'none']);
    service.write('folder/__init__.py', 'WORD = "aa"');
    expect(await server.invoke('latePython')).toEqual(['aa', 'none']);
    service.write('option.py', 'WORD = "bb"');
    expect(await server.invoke('latePython')).toEqual(['aa', 'bb']);
  });

  testInThreads('a program that Python starts can be interrupted, and does not hide a crash', async () => {
    expect(await server.invoke('latePython', { how: 'interrupt' })).toBe(-2);
    expect(await server.invoke('latePython', { how: 'crash' })).toMatchObject({ errorType: 'Runtime.ExitError' });
  });

  testInThreads('a handler is the main thread to its own code, and can start its file as a worker', async () => {
    expect(await server.invoke('threaded')).toEqual([null, 42]);
  });

  test('Ctrl+C ends the server with 0 while a request is running', async () => {
    server.invoke('meet', { me: 'last', all: ['nobody'] }).catch(() => undefined);
    await until(() => service.exists('last.here'));
    expect(await server.run.stop('SIGINT')).toMatchObject({ code: 0 });
  });
});
