import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { S3 } from '@aws-sdk/client-s3';
import { BUILT_INS } from '../../packages/components/src/builtins';
import { createService, ROOT } from '../bed';
import { CLI, components, probe, PROBE, STATE, takeSteps, writeApp } from '../bed/components';

async function appOf(children: object, files: Record<string, string | Buffer> = {}) {
  const service = await createService({ files: { ...PROBE, ...files } });
  writeApp(service, children);
  return service;
}

const code = (folder: string, source: string, rest = '') => ({
  [`${folder}/serverless.yml`]: `type: ${folder}\n${rest}`,
  [`${folder}/index.js`]: source,
});

test('the greeter is deployed, updated and removed, for each stage and without AWS', async () => {
  const service = await createService({ example: 'components-greeter' });
  const said = async (args: string) => (await components(service, args)).stdout.split('\n')[0];
  expect(await said('deploy')).toBe('Hello Ada! This is visit 1.');
  service.write(
    'serverless.yml',
    service.read('serverless.yml').replace('Ada', 'Augusta').replace('greetings', 'renamed'),
  );
  expect(await said('deploy')).toBe('Hello Augusta! This is visit 2.');
  expect(await said('deploy --stage prod')).toBe('Hello Augusta! This is visit 1.');
  expect(await said('greet --mark=?')).toBe('Hello Augusta Lovelace?');
  expect(service.read(STATE)).not.toContain('Lovelace');
  for (const file of ['.env', 'serverless.yml']) rmSync(join(service.dir, file));
  expect(await said('remove')).toBe('Goodbye Augusta.');
  expect(await said('remove')).toBe('Nothing is deployed to stage dev in us-east-1.');
  expect(service.aws.calls).toEqual([]);
});

test('a misspelt --stage removes nothing, even where components take flags', async () => {
  const service = await createService({ example: 'components-greeter' });
  await components(service, 'deploy --tag v1');
  const state = service.read(STATE);
  for (const flag of ['stgae', 'Stage', 'regoin', 'profil'])
    expect((await components(service, `remove --${flag} prod`, { fails: true })).stderr).toContain('Did you mean');
  expect(service.read(STATE)).toBe(state);
  expect((await components(service, 'remove --state off --stage dev')).stdout).toContain('Goodbye');
});

test('every fault that can be known is shown before anything runs', async () => {
  const service = await appOf(
    {
      fine: probe('fine'),
      types: { type: './probe', inputs: { name: 5, fails: 'perhaps' } },
      variables: probe('${env.UNSET}', { after: ['${fine.lable}', '${fien}', '${self.nope}'] }),
      shape: probe('${fine.details}', { fails: '${fine}' }),
      hen: probe('${egg.label}'),
      egg: probe('${hen.label}'),
      typo: { type: 'aws-lamda' },
      broken: { type: './broken' },
      loop: { type: './loop' },
      topic: { type: 'aws-sns-topic', inputs: { nmae: 'x' } },
    },
    {
      ...code('broken', 'require("./missing")'),
      'loop/serverless.yml': 'type: loop\ncomponents: { again: { type: . } }',
    },
  );
  const { stderr } = await components(service, 'deploy', { fails: true });
  expect(stderr.replaceAll('serverless.yml: components.', '').trim().split('\n  - ').slice(1)).toEqual([
    'serverless.yml: these components wait for each other: hen → egg → hen. Take out one of the references.',
    expect.stringMatching(/^typo.type: "aws-lamda" is no built-in.* Did you mean "aws-lambda"\?/),
    'types.inputs.fails must be true or false.',
    'types.inputs.name must be text.',
    'variables.inputs.name: ${env.UNSET} is not set. Set it in the shell or in .env.',
    'variables.inputs.after[0]: ${fine.lable} is not among the outputTypes of probe. Did you mean "label"?',
    'variables.inputs.after[1]: ${fien} names no component that can be used here. Did you mean "fine"?',
    'variables.inputs.after[2]: ${self.nope} has no value: there is no "nope".',
    'shape.inputs.fails must be true or false.',
    'shape.inputs.name must be text.',
    "broken/index.js cannot be loaded: Cannot find module './missing'",
    'loop/again: loop holds itself: app → loop → loop.',
    'topic.inputs.nmae is not a known input of aws-sns-topic. Did you mean "name"?',
  ]);
  expect([takeSteps(service), service.exists(STATE), service.aws.calls]).toEqual([[], false, []]);
});

test('so is what AWS would refuse halfway, a name given twice, and a missing folder', async () => {
  const indexes = [{ name: 'local', type: 'local', hashKey: 'other', rangeKey: 'day' }];
  const tables = [{ name: 'orders', hashKey: 'id', rangeKey: 'at', schema: { id: 'boolean' }, indexes }];
  const service = await appOf({
    db: { type: 'aws-dynamodb', inputs: { tables } },
    fn: { type: 'aws-lambda', inputs: { handler: 'a.b', root: 'dist', env: { AWS_REGION: 'x' } } },
    dots: { type: 'aws-s3-bucket', inputs: { name: 'a..b' } },
    bucket: { type: 'aws-s3-bucket', inputs: { name: 'shared' } },
    site: { type: 'static-website', inputs: { hostingDomain: 'shared' } },
    unnamed: { type: 'aws-s3-bucket' },
    unnamedToo: { type: 'aws-s3-bucket' },
  });
  const { stderr } = await components(service, 'deploy', { fails: true });
  expect(stderr.replaceAll('serverless.yml: components.', '').trim().split('\n  - ').slice(1)).toEqual([
    expect.stringContaining('db.inputs.tables[0].schema.id is a key'),
    'db.inputs.tables[0].indexes: the local local must have the "hashKey" of its table.',
    'fn.inputs.env.AWS_REGION is set by Lambda itself. Take it out.',
    expect.stringContaining('dots.inputs.name must match'),
    'site.inputs names the same bucket as bucket.inputs.',
    expect.stringMatching(/^fn.inputs.root: .*dist is no folder/),
    expect.stringMatching(/^site.inputs.contentPath: .*site is no folder/),
  ]);
  expect(service.aws.calls).toEqual([]);
});

test.each([
  ['service: shop\nprovider: { name: aws }', 'is a Serverless Framework service'],
  ['type: app\ncomponets: {}', 'componets is not a known setting. Did you mean "components"?'],
  ['type: app\ncore: ^3.0.0', 'core asks for "^3.0.0"'],
])('%j is refused', async (text, message) => {
  const service = await createService({ files: { 'serverless.yml': text } });
  expect((await components(service, 'deploy', { fails: true })).stderr).toContain(message);
});

test('a package composes folders of its own, with inputs, defaults and outputs, from a UTF-16 file', async () => {
  const pair = `type: pair
inputTypes:
  word: { type: string, default: fallback }
  count: int
  id: { default: '\${self.instanceId}' }
outputs: { both: '\${first.label}+\${second.label}', count: '\${input.count}', id: '\${input.id}' }
components:
  second: { type: ../../probe, inputs: { name: '2\${input.word}', after: '\${first}' } }
  first: { type: ../../probe, inputs: { name: '1\${input.word}' } }`;
  const service = await appOf(
    {
      last: { type: './esm', inputs: { got: '${pair}' } },
      pair: { type: 'pair', inputs: { word: '', count: '${env.COUNT}' } },
    },
    {
      'node_modules/pair/serverless.yml': Buffer.from(`\ufeff${pair.replaceAll('\n', '\r\n')}`, 'utf16le'),
      ...code('esm', 'await 0; export const deploy = ({ got }, { log }) => log(JSON.stringify(got));'),
      'esm/package.json': '{ "type": "module" }',
    },
  );
  const { stdout } = await components(service, 'deploy', { env: { COUNT: '3' } });
  expect(JSON.parse(stdout.split('\n')[0])).toEqual({
    both: 'the 1+the 2',
    count: 3,
    id: expect.stringMatching(/^\w{10}-\w{8}$/),
  });
  await components(service, 'remove');
  expect(takeSteps(service)).toEqual(['deploy 1', 'deploy 2', 'remove 2', 'remove 1']);
});

test('a failure stops only what needs it, deletes nothing, and is finished by the next run', async () => {
  const service = await appOf({ old: probe('old') });
  await components(service, 'deploy');
  const children = (fails: boolean) => ({ a: probe('a', { fails }), b: probe('b', { after: '${a}' }), c: probe('c') });
  writeApp(service, children(true));
  expect((await components(service, 'deploy', { fails: true })).stderr).toContain('a: broken on purpose');
  expect(takeSteps(service)).toEqual(['deploy old', 'deploy c']);
  writeApp(service, children(false));
  await components(service, 'deploy');
  expect(takeSteps(service).slice(-2)).toEqual(['deploy b', 'remove old']);

  service.write('stuck-b', '');
  await components(service, 'remove', { fails: true });
  expect(takeSteps(service)).toEqual(['remove c']);
  rmSync(join(service.dir, 'stuck-b'));
  await components(service, 'remove');
  expect(takeSteps(service)).toEqual(['remove b', 'remove a']);
});

test('plan, info and a typo delete nothing, and a new type does not inherit the old state', async () => {
  const other = code('other', 'exports.deploy = (_, { log, state }) => log(JSON.stringify(state));');
  const service = await appOf(
    {
      same: probe('same'),
      changed: probe('x'),
      follows: probe('${changed.label}'),
      gone: probe('gone'),
      swapped: probe('swapped'),
    },
    other,
  );
  await components(service, 'deploy');
  writeApp(service, {
    same: probe('same'),
    changed: probe('y'),
    follows: probe('${changed.label}'),
    constructor: probe('new'),
    swapped: { type: './other' },
  });
  const [before] = [service.read(STATE), takeSteps(service)];
  expect((await components(service, 'plan')).stdout.replace(/ +/g, ' ').trim().split('\n')).toEqual([
    'create constructor probe',
    'create swapped other',
    'change changed probe inputs: name',
    'change follows probe inputs: name (known after deploy)',
    'remove gone probe',
    'remove swapped~1 probe',
  ]);
  await components(service, 'info');
  expect((await components(service, 'depoly', { fails: true })).stderr).toContain('Did you mean "deploy"?');
  expect([service.read(STATE), takeSteps(service)]).toEqual([before, []]);
  expect((await components(service, 'deploy')).stdout).toMatch(/^\{\}\n/);
  expect(takeSteps(service).slice(-2).sort()).toEqual(['remove gone', 'remove swapped']);
});

test('a component keeps its state when its type is renamed, or its folder moved', async () => {
  const service = await appOf({ a: probe('a') });
  await components(service, 'deploy');
  service.write('probe/serverless.yml', service.read('probe/serverless.yml').replace('probe', 'renamed'));
  await components(service, 'deploy');
  renameSync(join(service.dir, 'probe'), join(service.dir, 'moved'));
  writeApp(service, { a: { ...probe('a'), type: './moved' } });
  await components(service, 'deploy');
  expect(takeSteps(service)).toEqual(['deploy a', 'deploy a', 'deploy a']);
});

test('a change of type that fails and is taken back keeps what the first type made', async () => {
  const service = await appOf({ a: probe('a') }, code('other', 'exports.deploy = () => { throw new Error("no"); };'));
  await components(service, 'deploy');
  const before = service.read(STATE);
  writeApp(service, { a: { type: './other' } });
  await components(service, 'deploy', { fails: true });
  writeApp(service, { a: probe('a') });
  await components(service, 'deploy');
  expect([takeSteps(service), service.read(STATE)]).toEqual([['deploy a', 'deploy a'], before]);
});

test('what left the files goes before what it used, across levels and after a failed deploy', async () => {
  const group = (children: object) =>
    JSON.stringify({ type: 'group', inputTypes: { on: 'any' }, components: children });
  const service = await appOf(
    { db: probe('db'), group: { type: './group', inputs: { on: '${db}' } }, top: probe('top', { after: '${group}' }) },
    { 'group/serverless.yml': group({ user: { type: '../probe', inputs: { name: 'user', after: '${input.on}' } } }) },
  );
  await components(service, 'deploy');
  service.write('group/serverless.yml', group({}));
  writeApp(service, { group: { type: './group' }, odd: probe('odd', { fails: true }) });
  await components(service, 'deploy', { fails: true });
  writeApp(service, { group: { type: './group' } });
  await components(service, 'deploy');
  expect(takeSteps(service).filter((step) => /^remove (?!odd)/.test(step))).toEqual([
    'remove top',
    'remove user',
    'remove db',
  ]);
  expect(JSON.parse(service.read(STATE)).root.children.group.needs).toEqual([]);
});

test('a component is not taken as removed when only its empty folder is left', async () => {
  const service = await appOf({ a: probe('a') });
  await components(service, 'deploy');
  for (const file of Object.keys(PROBE)) rmSync(join(service.dir, file));
  writeApp(service, {});
  expect((await components(service, 'deploy', { fails: true })).stderr).toContain('Its code, probe, is gone');
  expect(JSON.parse(service.read(STATE)).root.children.a.state).toEqual({ isMade: true });
});

test('an input follows a changed variable only if it was written as that variable', async () => {
  const after = '${env.MODE}';
  const service = await appOf(
    {
      a: probe('blue', { after }),
      b: probe('my-blue', { after }),
      c: probe('${a.details.name}'),
      d: { type: './group' },
    },
    {
      'group/serverless.yml': JSON.stringify({
        type: 'group',
        inputs: { token: after },
        components: { inner: { ...probe('${input.token}'), type: '../probe' } },
      }),
    },
  );
  await components(service, 'deploy', { env: { MODE: 'blue' } });
  takeSteps(service);
  const green = { env: { MODE: 'green' } };
  const { stderr } = await components(service, 'remove', { ...green, fails: true });
  expect(stderr).toContain('c: inputs.name was made from ${env.MODE}');
  await components(service, 'forget c');
  await components(service, 'remove', green);
  expect(takeSteps(service).sort()).toEqual(['remove blue', 'remove green', 'remove my-blue']);
});

test('info cannot deploy a child, since it could not record it', async () => {
  const info = `exports.info = async (_, { command, children }) => command === 'info' && (await children.a).fns.deploy();`;
  const service = await appOf({ a: probe('a') }, { 'index.js': info });
  await components(service, 'deploy');
  expect((await components(service, 'info', { fails: true })).stderr).toContain('"info" cannot deploy anything');
  expect(takeSteps(service)).toEqual(['deploy a']);
});

test("an old state.json from another machine is removed in the order of today's file", async () => {
  const entry = (name: string) => ({ type: 'probe', rootPath: '/elsewhere/probe', inputs: { name }, state: { a: 1 } });
  const old = JSON.stringify({ $: { serviceId: 'abcdefghij' }, 'app:a': entry('a'), 'app:b': entry('b') });
  const service = await appOf({ a: probe('a'), b: probe('b', { after: '${a}' }) }, { 'state.json': old });
  expect((await components(service, 'remove --stage prod')).stderr).toContain('imported only with --stage dev');
  await components(service, 'remove');
  expect(takeSteps(service)).toEqual(['remove b', 'remove a']);
});

test('the context has children, load and archive, and what was loaded goes with its parent', async () => {
  const parent = `
    exports.deploy = async (inputs, context) => {
      const child = await context.children.child;
      context.saveState({ runs: (context.state.runs ?? 0) + 1 });
      if (!context.archive.runs) for (const name of ['x', 'y']) await (await context.load('../probe', name, { name })).deploy();
      context.log(JSON.stringify([context.id, context.archive, context.state, child.outputs.label, child.state, Object.keys(child.fns)]));
    };
    exports.tidy = async (inputs, context) => (await context.load('../probe', 'x')).remove();`;
  const service = await appOf(
    { p: { type: './parent' } },
    code('parent', parent, 'components: { child: { type: ../probe, inputs: { name: c } } }'),
  );
  await components(service, 'deploy');
  const [line] = (await components(service, 'deploy')).stdout.split('\n');
  expect(JSON.parse(line)).toEqual([
    'app:p',
    { runs: 1 },
    { runs: 2 },
    'the c',
    { isMade: true },
    ['deploy', 'remove'],
  ]);
  expect((await components(service, 'tidy', { fails: true })).stderr).toContain(
    'Only "deploy" and "remove" delete anything',
  );
  await components(service, 'remove');
  expect(takeSteps(service)).toEqual([
    'deploy c',
    'deploy x',
    'deploy y',
    'deploy c',
    'remove y',
    'remove x',
    'remove c',
  ]);
});

test('wrong outputs fail; a component may ask to stay, and one without code can be forgotten', async () => {
  const source = `
    exports.deploy = (_, { saveState }) => saveState({ a: 1 }).then(() => ({ label: 42 }));
    exports.remove = () => { throw Object.assign(new Error('in use'), { code: 'RETAIN_STATE' }); };`;
  const service = await appOf({ odd: { type: './odd' } }, code('odd', source, 'outputTypes: { label: string }'));
  expect((await components(service, 'deploy', { fails: true })).stderr).toContain('outputs.label must be text.');
  expect((await components(service, 'remove')).stderr).toContain('odd stays in the state: in use');
  rmSync(join(service.dir, 'odd'), { recursive: true });
  expect((await components(service, 'remove', { fails: true })).stderr).toContain('"components forget odd"');
  await components(service, 'forget odd');
  expect(JSON.parse(service.read(STATE)).root.children).toEqual({});
});

test('a running deploy holds the lock, and an interrupt lets it finish what it has begun', async () => {
  const slow = `exports.deploy = async (_, context) => {
    const timer = setInterval(() => {}, 1000);
    await new Promise((done) => process.once('SIGINT', done) && context.log('waiting'));
    clearInterval(timer);
    await context.saveState({ isMade: true });
  };`;
  const service = await appOf(
    { slow: { type: './slow' }, next: probe('next', { after: '${slow}' }) },
    code('slow', slow),
  );
  const running = service.startNode([CLI, 'deploy']);
  await running.untilOutput(/waiting/);
  expect((await components(service, 'remove', { fails: true })).stderr).toContain(
    `(process ${running.child.pid}, "deploy", since`,
  );
  expect(await running.stop('SIGINT')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('"deploy" was stopped'),
  });
  expect([JSON.parse(service.read(STATE)).root.children.slow.state, takeSteps(service)]).toEqual([
    { isMade: true },
    [],
  ]);
  expect(readdirSync(join(service.dir, '.components'))).toEqual(['dev.us-east-1.json']);
});

test('an interrupt that npx passes on a second time counts once, and a later one stops at once', async () => {
  const echoed = `const interrupt = () => new Promise((done) => process.once('SIGINT', done).kill(process.pid, 'SIGINT'));
  exports.deploy = async (_, context) => {
    setInterval(() => {}, 1000);
    await interrupt();
    await interrupt();
    await context.saveState({ isMade: true });
    for (;;) await new Promise((done) => setTimeout(done, 200)).then(interrupt);
  };`;
  const service = await appOf({ a: { type: './echoed' } }, code('echoed', echoed));
  expect((await components(service, 'deploy', { fails: true })).code).toBe(130);
  expect(JSON.parse(service.read(STATE)).root.children.a?.state).toEqual({ isMade: true });
});

test('a promise that never settles is a failure', async () => {
  const service = await appOf(
    { a: { type: './stall' } },
    code('stall', 'exports.deploy = () => new Promise(() => {});'),
  );
  expect((await components(service, 'deploy', { fails: true })).stderr).toContain('never settled');
});

describe('the state of version 1', () => {
  const fixture = (name: string) => readFileSync(join(ROOT, `test/bed/components/fixtures/${name}-v1.json`), 'utf8');
  const stored = fixture('state');

  test('is found in S3 by its pointer alone, and its lock there names the holder', async () => {
    const service = await createService({ aws: true, files: { ...PROBE, [STATE]: fixture('pointer') } });
    const [s3, Bucket] = [service.aws.client(S3), `state-${service.aws.id}`];
    const env = { STATE_BUCKET: Bucket, WHO: 'somebody' };
    await s3.createBucket({ Bucket });
    const Body = stored.replaceAll('123456789012', service.aws.id);
    await s3.putObject({ Bucket, Key: 'components/shop/dev.us-east-1.json', Body });
    await s3.putObject({ Bucket, Key: 'components/shop/dev.us-east-1.lock', Body: fixture('lock') });
    expect((await components(service, 'unlock', { env })).stdout).toContain(
      'ci@runner.invalid (process 4242, "deploy", since 2026-01-01T00:00:00.000Z)',
    );
    await components(service, 'remove', { env });
    expect(takeSteps(service)).toEqual(['remove after the somebody', 'remove somebody']);
  });

  test('is removed in its order, with its variables filled in', async () => {
    const service = await createService({ aws: true, files: PROBE });
    service.write(STATE, stored.replaceAll('123456789012', service.aws.id));
    await components(service, 'remove', { env: { WHO: 'somebody' } });
    expect(takeSteps(service)).toEqual(['remove after the somebody', 'remove somebody']);
    expect(service.aws.calls.map(({ action }) => action).sort()).toEqual([
      'GetCallerIdentity',
      'GetTopicAttributes',
      'ListTopics',
    ]);
  });

  test.each([
    ['empty', '', 'is damaged'],
    ['cut short', stored.slice(0, 400), 'is damaged'],
    ['of another shape', stored.replace('"needs"', '"neds"'), 'root.needs is missing'],
    ['of a later version', stored.replace('"version": 1', '"version": 3'), 'is of version 3'],
  ])('stops the run and stays as it is when it is %s', async (_, text, message) => {
    const service = await appOf({ a: probe('a') }, { [STATE]: text });
    expect((await components(service, 'deploy', { fails: true })).stderr).toContain(message);
    expect([service.read(STATE), takeSteps(service)]).toEqual([text, []]);
  });
});

test('the API deploys an object, packages it without secrets, and removes it', async () => {
  const long = `${'deep/'.repeat(25)}file.txt`;
  const service = await createService({ files: { ...PROBE, '.env': 'A=1', [long]: 'x' } });
  const script = `
    const { deploy, pkg, remove } = require('serverless-stagekit/components');
    const options = { projectPath: 'service', log() {}, serverlessFileObject: { type: 'app', version: '1.2.0', components: { a: ${JSON.stringify(probe('a'))} } } };
    (async () => {
      console.log((await deploy(options)).a.label);
      for (const format of ['tar', 'zip']) await pkg({ ...options, format });
      await remove(options);
    })();`;
  expect((await service.node(['-e', script], { cwd: '..' })).stdout).toBe('the a\n');
  expect(takeSteps(service)).toEqual(['deploy a', 'remove a']);
  const names = [long, 'handler.js', 'probe/index.js', 'probe/serverless.yml', 'steps.log', 'serverless.yml'];
  expect(Object.keys(service.zip('app@1.2.0.zip'))).toEqual(names);
  expect(
    execFileSync('tar', ['-tf', 'app@1.2.0.tar'], { cwd: service.dir, encoding: 'utf8' }).trim().split(/\r?\n/),
  ).toEqual(names);
});

test('docs fills the marked parts of a README, once', async () => {
  const block = (name: string) =>
    `<!-- AUTO-GENERATED-CONTENT:START (${name}) -->\r\nold\r\n<!-- AUTO-GENERATED-CONTENT:END -->\r\n`;
  const service = await createService({
    files: {
      'serverless.yml': 'type: a\ninputTypes: { size: { type: string | number, default: 0, description: "$& <b>" } }',
      'README.md': `# a\r\n${block('TOC')}${block('COMPONENT_INPUT_TYPES')}## Mine\r\n`,
    },
  });
  await components(service, 'docs');
  expect(service.read('README.md')).toContain('- [Input Types](#input-types)\r\n- [Mine](#mine)');
  expect(service.read('README.md')).toContain('| `size` | `string \\| number` | no | `0` | $& &lt;b> |\r\n');
  expect((await components(service, 'docs')).stdout).toContain('up to date');
});

test("metrics draws a component's own document", async () => {
  const source = `exports.metrics = (_, { options: { rangeStart, rangeEnd } }) => ({ rangeStart, rangeEnd, metrics: [
    { type: 'list-details-bar', title: 'pages', x: { type: 'string', values: ['/cart'] }, y: [{ name: 'views', type: 'count', total: 45, values: [45] }] }] });`;
  const service = await appOf({ shop: { type: './counter' } }, code('counter', source));
  await components(service, 'deploy');
  expect((await components(service, 'metrics --range 7d')).stdout).toMatch(/shop: pages[^]*\/cart.*45/);
});

test('the manual has every input and output of every built-in', async () => {
  const sections = readFileSync(join(ROOT, 'docs/components/built-ins-reference.md'), 'utf8').split(/^#+ /m);
  for (const [type, load] of BUILT_INS) {
    const { inputTypes, outputTypes } = await load();
    const section = sections.find((one) => one.startsWith(`${type}\n`))!;
    expect([...section.matchAll(/^\| `(\w+)`/gm)].map(([, name]) => name)).toEqual(Object.keys(inputTypes));
    expect(/^Outputs: .*/m.exec(section)![0].match(/(?<=`)\w+(?=`)/g)).toEqual(Object.keys(outputTypes));
  }
});
