import { availableParallelism } from 'node:os';
import { createService, type Service } from '../bed';
import { isRunning, plugins, startOffline, until, type Offline } from './offline-client';

const usesDependency = (preamble: string) => `${preamble}
  const seen = require('spy');
  exports.main = async () => ({ ...seen, polyfilled: globalThis.polyfilled ?? false });`;

const FILES = {
  'burst.js': `const fs = require('fs');
    fs.appendFileSync(__dirname + '/loads', '+');
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200);
    fs.appendFileSync(__dirname + '/loads', '-');
    exports.main = () => new Promise((resolve) => setTimeout(resolve, 30, 'served'));`,
  'memory.js': `const id = Math.random(); const held = [];
    exports.main = async ({ megabytes = 0, how }) => {
      while (how === 'objects') held.push(new Array(100000).fill(id));
      if (how === 'buffers') { for (let n = 0; n < 70; n++) held.push(Buffer.alloc(2 ** 23, 1)); for (;;); }
      held.push(Buffer.alloc(megabytes * 2 ** 20));
      // A program shows from outside whether its worker is still there.
      return how === 'marked' ? { id, pid: require('child_process').spawn('sleep', ['600']).pid } : id;
    };`,
  'programs.js': `const { exec } = require('child_process');
    exports.main = () => new Promise((resolve) => exec('sleep 600 & echo $!; wait').stdout.once('data', (pid) => resolve(Number(pid))));`,
  'stuck.js': `exports.main = async () => require('child_process').execSync('echo $$ > stuck.pid; exec sleep 600');`,
  'worker.py': [
    'import os, subprocess, time',
    'def main(event, context):',
    '    child = subprocess.Popen(["sleep", "600"])',
    '    with open("python.pids", "w") as file: file.write("%d %d" % (os.getpid(), child.pid))',
    '    time.sleep(600)',
  ].join('\n'),
  'native.js': `throw new Error("Module did not self-register: 'addon.node'.");`,
  'chatty.js': `exports.main = async () => { console.log('a line'); console.error('another'); return 'alive'; };`,
  'edited.js': usesDependency(`require('polyfill'); process.env.MODE = 'aa';`),
  'node_modules/pure/package.json': '{ "sideEffects": false }',
  'node_modules/pure/index.js': `require('fs').appendFileSync(process.env.LAMBDA_TASK_ROOT + '/pure.loads', '+');
    module.exports = { mode: process.env.MODE, request: require('http').request.name, word: 'aa' };`,
  'ahead.js': `const seen = require('pure'); exports.main = async () => seen;`,
  'node_modules/polyfill/index.js': 'globalThis.polyfilled = true;',
  'node_modules/spy/index.js': `module.exports = { mode: process.env.MODE, inner: require('inner'), file: require('path').basename(__dirname) };`,
  'node_modules/inner/index.js': `module.exports = 'hoisted';`,
};

const functions = {
  ...Object.fromEntries(
    ['burst', 'programs', 'native', 'chatty', 'edited', 'ahead'].map((key) => [key, { handler: `${key}.main` }]),
  ),
  older: { handler: 'memory.main' },
  newer: { handler: 'memory.main' },
  small: { handler: 'memory.main', memorySize: 128 },
  stuck: { handler: 'stuck.main', timeout: 1 },
  python: { handler: 'worker.main', runtime: 'python3.11' },
};

let service: Service;
let server: Offline;

beforeAll(async () => {
  service = await createService({ config: { plugins, provider: { timeout: 120 }, functions }, files: FILES });
  server = await startOffline(service, ['--maxIdleMemory', '300']);
});

test('a burst is served by the workers that come free, with no more loads at a time than there are cores', async () => {
  const results = await Promise.all(Array.from({ length: 40 }, () => server.invoke('burst')));
  expect(new Set(results)).toEqual(new Set(['served']));
  const marks = service.read('loads');
  let loading = 0;
  expect(marks).toMatch(/^\+-/);
  expect(Math.max(...[...marks].map((mark) => (loading += mark === '+' ? 1 : -1)))).toBeLessThanOrEqual(
    availableParallelism(),
  );
});

describe('a worker that was prepared for an edit', () => {
  const edit = async (preamble: string) => {
    service.write('edited.js', usesDependency(preamble));
    return server.invoke('edited');
  };

  test('runs a dependency only when the handler requires it, and in the environment of that moment', async () => {
    expect(await server.invoke('edited')).toEqual({ mode: 'aa', inner: 'hoisted', file: 'spy', polyfilled: true });
    for (const mode of ['bb', 'cc', 'dd']) {
      expect(await edit(`process.env.MODE = '${mode}';`)).toEqual({
        mode,
        inner: 'hoisted',
        file: 'spy',
        polyfilled: false,
      });
    }
  });

  test('sees a dependency that has changed since, at the same length', async () => {
    service.write('node_modules/inner/index.js', `module.exports = 'patched';`);
    expect((await server.invoke('edited')).inner).toBe('patched');
  });

  test('sees a package that has since been installed nearer to its user', async () => {
    await edit('');
    service.write('node_modules/spy/node_modules/inner/index.js', `module.exports = 'nested';`);
    expect((await edit('// again')).inner).toBe('nested');
  });
});

describe('a package without side effects, which a spare thread has loaded ahead,', () => {
  let edits = 0;
  const loads = () => service.read('pure.loads').length;
  /** Saves a handler once a spare has loaded the package, and gives its result and whether it loaded the package too. */
  const edit = async (preamble: string) => {
    const save = async (text: string) => {
      const handler = `${text} const seen = require('pure'); // ${++edits}
        exports.main = async () => ({ ...seen, loads: require('fs').readFileSync(__dirname + '/pure.loads').length });`;
      service.write('ahead.js', handler);
      return server.invoke('ahead');
    };
    const { loads: before } = await save('');
    await until(() => loads() > before);
    const ahead = loads();
    const { loads: after, ...seen } = await save(preamble);
    return { ...seen, isLoadedAgain: after > ahead };
  };

  test('is taken as it is by an edit that changes nothing before it', async () => {
    // The first two workers note what there is to prepare.
    await edit('');
    expect(await edit('')).toEqual({ request: 'request', word: 'aa', isLoadedAgain: false });
  });

  test('loads again if the handler has changed the environment', async () => {
    expect(await edit(`process.env.MODE = 'set';`)).toMatchObject({ mode: 'set', isLoadedAgain: true });
  });

  test('loads again if the handler has patched a built-in module', async () => {
    expect(await edit(`require('http').request = function traced() {};`)).toMatchObject({ request: 'traced' });
  });

  test('loads again once it has been changed', async () => {
    await edit('');
    service.write('node_modules/pure/index.js', FILES['node_modules/pure/index.js'].replace('aa', 'bb'));
    expect((await server.invoke('ahead')).word).toBe('bb');
  });
});

test('past maxIdleMemory, the worker that has been idle longest ends', async () => {
  const { id: older, pid } = await server.invoke('older', { megabytes: 170, how: 'marked' });
  const newer = await server.invoke('newer', { megabytes: 170 });
  await until(() => !isRunning(pid));
  expect(await server.invoke('newer')).toBe(newer);
  expect(await server.invoke('older')).not.toBe(older);
});

test('a function that outgrows its memorySize gets a warning', async () => {
  expect(await server.invoke('small', { megabytes: 150 })).toEqual(expect.any(Number));
  await server.run.untilOutput(/Function "small" holds 1\d\d MB, and its memorySize is 128 MB/);
});

test.each([{ how: 'objects' }, { how: 'buffers' }, { megabytes: 600 }])(
  'a function that outgrows it fourfold by %j fails alone',
  async (event) => {
    expect((await server.invoke('small', event)).errorType).toBe('Runtime.OutOfMemory');
    expect(await server.invoke('small')).toEqual(expect.any(Number));
  },
);

test('the programs that a handler started end with its worker', async () => {
  const pid = await server.invoke('programs');
  expect(isRunning(pid)).toBe(true);
  service.write('programs.js', 'exports.main = async () => 0;');
  await server.invoke('programs');
  await until(() => !isRunning(pid));
});

(process.platform === 'linux' ? test : test.skip)(
  'so does one that a handler is waiting for when it times out',
  async () => {
    expect((await server.invoke('stuck')).errorType).toBe('Sandbox.Timedout');
    await until(() => !isRunning(Number(service.read('stuck.pid'))));
  },
);

test("Node's error for an add-on that cannot load in a thread, here thrown by a stand-in, gets a hint", async () => {
  await server.invoke('native');
  await server.run.untilOutput(/Start with --useInProcess/);
});

test('the server runs on when nobody reads its output any more', async () => {
  server.run.child.stdout.destroy();
  server.run.child.stderr.destroy();
  for (let count = 0; count < 5; count += 1) expect(await server.invoke('chatty')).toBe('alive');
});

test('a busy Python worker and its programs end when the server is killed', async () => {
  server.invoke('python').catch(() => undefined);
  await until(() => service.exists('python.pids') && service.read('python.pids') !== '');
  const pids = service.read('python.pids').split(' ').map(Number);
  expect(pids.map(isRunning)).toEqual([true, true]);
  server.run.child.kill('SIGKILL');
  await until(() => !pids.some(isRunning));
});
