// TypeScript, layers, streaming and runtimes of a function's own.
import { once } from 'node:events';
import { chmodSync, readdirSync } from 'node:fs';
import { get, type IncomingMessage } from 'node:http';
import { join } from 'node:path';
import { InvokeWithResponseStreamCommand } from '@aws-sdk/client-lambda';
import { createService, ROOT, type Service } from '../bed';
import { call, lambdaClient, plugins, startOffline, type Offline } from './offline-client';

const STREAMS = `const fs = require('fs');
exports.talk = awslambda.streamifyResponse(async ({ rawQueryString: gate }, plain) => {
  const stream = awslambda.HttpResponseStream.from(plain, { statusCode: 201, headers: { 'X-Kind': 'talk' } });
  stream.write('one ');
  while (!fs.existsSync(process.env.LAMBDA_TASK_ROOT + '/' + gate)) await new Promise((resolve) => setTimeout(resolve, 10));
  stream.end('two');
});
exports.parts = awslambda.streamifyResponse(async ({ fail }, stream) => {
  stream.write('one ');
  if (fail) throw new RangeError('cut short');
  stream.end('two');
});
exports.plain = async ({ fail }, context) => {
  if (fail) throw new RangeError('no such size');
  return { statusCode: 200, body: context.functionName };
};`;

const echoing = (word: string) => `#!/usr/bin/env node
const base = 'http://' + process.env.AWS_LAMBDA_RUNTIME_API + '/2018-06-01/runtime/invocation/';
(async () => {
  for (;;) {
    const next = await fetch(base + 'next');
    const { exit, failWith } = await next.json();
    if (exit) process.exit(3);
    const [path, body] = failWith ? ['/error', JSON.stringify(failWith)] : ['/response', '"${word}"'];
    await fetch(base + next.headers.get('lambda-runtime-aws-request-id') + path, { method: 'POST', body });
  }
})();`;

const FILES = {
  'streams.js': STREAMS,
  'tsconfig.json': '{ "extends": "./tsconfig.base" /* shared */ }',
  'tsconfig.base.json': '{ "compilerOptions": { "paths": { "@lib/*": ["./src/lib/*"] } } }',
  'src/common.ts': `import { word, folder } from '@lib/word';
    import legacy from 'legacy';
    enum Size { Small = 's' }
    export const main = async ({ fail }: { fail?: boolean }) => {
      if (fail) throw new TypeError('typed');
      return [word, legacy, Size.Small, folder.endsWith('lib'), typeof module];
    };`,
  'src/lib/word.ts': `export const word: string = 'aa';\nexport const folder = __dirname;`,
  'src/other/word.ts': `export const word = 'other', folder = '';`,
  'node_modules/legacy/index.js': `module.exports = 'legacy';`,
  'modern/package.json': '{ "type": "module" }',
  'modern/app.ts': `import { body } from 'only-esm';
    import { twice } from './twice.js';
    const ready: string = await Promise.resolve(twice(body));
    export const main = async () => [ready, import.meta.url.endsWith('/modern/app.ts')];`,
  'modern/twice.ts': 'export const twice = (text: string) => text + text;',
  'modern/node_modules/only-esm/package.json': '{ "type": "module", "exports": { "import": "./index.js" } }',
  'modern/node_modules/only-esm/index.js': `export const body = 'es';`,
  'own/app.ts': 'exports.main = async () => COMPILER;',
  'own/node_modules/tsx/cjs.js': `require.extensions['.ts'] = (module, file) =>
    module._compile(require('fs').readFileSync(file, 'utf8').replace('COMPILER', '"its own"'), file);`,
  'layer/nodejs/node_modules/rates/index.js': `exports.vat = 20;`,
  'layer/nodejs/tools.js': `exports.name = 'tools';`,
  'layer/python/rates.py': 'VAT = 20',
  'layered.js': `exports.main = async () => [require('rates').vat, require('/opt/nodejs/tools').name];`,
  'imported.mjs': `import { vat } from 'rates'; export const main = async () => vat;`,
  'billing/app.py': 'import rates\ndef main(event, context):\n    return rates.VAT',
  'bin/echo': echoing('aa'),
  'bin/locked': '',
  'client/bootstrap': `#!/bin/sh\nexec node ${JSON.stringify(join(ROOT, 'test/runtime-client/bootstrap.cjs'))}`,
};

const layers = [{ Ref: 'SharedLambdaLayer' }];
const url = { invokeMode: 'RESPONSE_STREAM' };
const provided = { runtime: 'provided.al2023' };
const client = { ...provided, layers: [{ Ref: 'ClientLambdaLayer' }] };
const functions = {
  common: { handler: 'src/common.main' },
  modern: { handler: 'modern/app.main' },
  own: { handler: 'own/app.main' },
  layered: { handler: 'layered.main', layers },
  unlayered: { handler: 'layered.main' },
  imported: { handler: 'imported.main', layers },
  python: { handler: 'app.main', runtime: 'python3.11', module: 'billing', layers },
  talk: { handler: 'streams.talk', url },
  parts: { handler: 'streams.parts' },
  plain: { handler: 'streams.plain', url },
  echo: { handler: 'bin/echo', ...provided },
  locked: { handler: 'bin/locked', ...provided },
  unbuilt: { handler: 'bin/none', ...provided },
  clientTalk: { handler: 'streams.talk', url, ...client },
  clientParts: { handler: 'streams.parts', ...client },
  clientPlain: { handler: 'streams.plain', ...client },
  clientMissing: { handler: 'none.main', ...client },
};

describe.each([
  ['worker threads', []],
  ['--useInProcess', ['--useInProcess']],
])('with %s', (_mode, flags) => {
  const inThreads = flags.length === 0;
  const testOnce = inThreads ? test : () => undefined;
  let service: Service;
  let server: Offline;
  const urlOf = (key: string) => server.origin(new RegExp(`^ *URL .* ${key}$`));

  beforeAll(async () => {
    const ownLayers = { shared: { path: 'layer' }, client: { path: 'client' } };
    const config = { plugins, configValidationMode: 'off', provider: { timeout: 120 }, layers: ownLayers, functions };
    service = await createService({ config, files: FILES });
    for (const name of ['bin/echo', 'client/bootstrap']) chmodSync(join(service.dir, name), 0o755);
    server = await startOffline(service, flags);
  });

  describe('TypeScript without a plugin', () => {
    test('runs as CommonJS, with the paths of tsconfig.json', async () => {
      expect(await server.invoke('common')).toEqual(['aa', 'legacy', 's', true, 'object']);
    });

    test('runs as an ES module where its package says so', async () => {
      expect(await server.invoke('modern')).toEqual(['eses', true]);
    });

    test('has stacks that name its source', async () => {
      expect((await server.invoke('common', { fail: true })).trace[1]).toContain(join(service.dir, 'src/common.ts:5'));
    });

    test('fails at the line of a syntax error, until that is mended', async () => {
      service.write('src/lib/word.ts', '\nexport const word = +;');
      const { errorType, trace } = await server.invoke('common');
      expect([errorType, trace.join('\n')]).toEqual([
        'Runtime.UserCodeSyntaxError',
        expect.stringContaining('word.ts:2'),
      ]);
      service.write('src/lib/word.ts', `export const word = 'bb', folder = '';`);
      expect((await server.invoke('common'))[0]).toBe('bb');
    });

    test('is compiled again when a file that tsconfig.json extends changes', async () => {
      service.write('tsconfig.base.json', FILES['tsconfig.base.json'].replace('src/lib', 'src/other'));
      expect((await server.invoke('common'))[0]).toBe('other');
    });

    testOnce("is left to the service's own tsx, here a stand-in", async () => {
      expect(await server.invoke('own')).toBe('its own');
    });
  });

  test("a function finds its own layer's packages and files, and one without the layer does not", async () => {
    expect(await server.invoke('layered')).toEqual([20, 'tools']);
    expect((await server.invoke('unlayered')).errorMessage).toContain("Cannot find module 'rates'");
  });

  testOnce("an ES module imports its layer's packages", async () => {
    expect(await server.invoke('imported')).toBe(20);
  });

  testOnce("Python starts from the function's `module`, and finds its layer", async () => {
    expect(await server.invoke('python')).toBe(20);
  });

  const streamers = [
    ['our runtime', 'talk', 'parts'],
    ...(inThreads ? [['aws-lambda-ric', 'clientTalk', 'clientParts']] : []),
  ];

  describe.each(streamers)('a handler that streams under %s', (_runtime, talk, parts) => {
    const eventsOf = async (payload: object) => {
      const input = { FunctionName: `shop-dev-${parts}`, Payload: JSON.stringify(payload) };
      const { EventStream } = await lambdaClient(server).send(new InvokeWithResponseStreamCommand(input));
      let text = '';
      for await (const { PayloadChunk, InvokeComplete } of EventStream!) {
        if (InvokeComplete) return [text, InvokeComplete.ErrorCode];
        text += Buffer.from(PayloadChunk!.Payload!).toString();
      }
    };

    test('has each chunk arrive at its URL before the next is written', async () => {
      const [response] = (await once(get(`${urlOf(talk)}/?${talk}.open`), 'response')) as IncomingMessage[];
      expect(response).toMatchObject({ statusCode: 201, headers: { 'x-kind': 'talk' } });
      const chunks = response[Symbol.asyncIterator]();
      expect(String((await chunks.next()).value)).toBe('one ');
      service.write(`${talk}.open`, '');
      expect([String((await chunks.next()).value), (await chunks.next()).done]).toEqual(['two', true]);
    });

    test("answers the SDK's InvokeWithResponseStream, with a failure at its end", async () => {
      expect(await eventsOf({})).toEqual(['one two', undefined]);
      expect(await eventsOf({ fail: true })).toEqual(['one ', 'RangeError']);
    });

    test('gives a plain Invoke all that it wrote', async () => {
      const address = `${server.lambdaUrl}/2015-03-31/functions/shop-dev-${parts}/invocations`;
      expect((await call(address, { json: {} })).text).toBe('one two');
    });
  });

  test('a streaming URL sends the whole result of a handler that does not stream', async () => {
    expect((await call(urlOf('plain'))).json).toEqual({ statusCode: 200, body: 'shop-dev-plain' });
  });

  testOnce('aws-lambda-ric, with its native transport replaced, serves results and errors', async () => {
    expect((await server.invoke('clientPlain')).body).toBe('shop-dev-clientPlain');
    expect(await server.invoke('clientPlain', { fail: true })).toMatchObject({
      errorType: 'RangeError',
      errorMessage: 'no such size',
    });
    expect((await server.invoke('clientMissing')).errorType).toBe('Runtime.ImportModuleError');
  });

  testOnce('a bootstrap is started again when its file changes, and when it has exited', async () => {
    expect(await server.invoke('echo')).toBe('aa');
    service.write('bin/echo', echoing('bb'));
    expect(await server.invoke('echo')).toBe('bb');
    expect((await server.invoke('echo', { exit: true })).errorMessage).toContain('exit status 3');
    expect(await server.invoke('echo')).toBe('bb');
  });

  testOnce("a stack in Go's form is logged as lines, and reaches the caller as it came", async () => {
    const stackTrace = [{ path: 'cmd/main.go', line: 5, label: 'main.handle' }];
    const failWith = { errorType: 'string', errorMessage: 'a panic', stackTrace };
    expect(await server.invoke('echo', { failWith })).toEqual(failWith);
    await server.run.untilOutput(/at main\.handle \(cmd\/main\.go:5\)/);
  });

  testOnce('a bootstrap that is missing or not executable is named', async () => {
    expect(server.run.output).toContain('Function "unbuilt" cannot run yet');
    expect((await server.invoke('unbuilt')).errorMessage).toMatch(/Couldn't find valid bootstrap.*bin\/none/);
    expect((await server.invoke('locked')).errorMessage).toContain('bin/locked is not executable');
  });

  test('no compiled file is left when the server has ended', async () => {
    await server.run.stop('SIGINT');
    expect(readdirSync(join(service.dir, '.stagekit'))).toEqual(['.gitignore']);
  });
});
