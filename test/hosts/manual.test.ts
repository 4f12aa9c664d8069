// Follows the getting-started page and the guides as they are written, against the packed tarball.
import { createHmac } from 'node:crypto';
import { cpSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { CloudFormation } from '@aws-sdk/client-cloudformation';
import { KMS } from '@aws-sdk/client-kms';
import { Lambda } from '@aws-sdk/client-lambda';
import { load } from 'js-yaml';
import { createService, findMoto, ROOT, type Service } from '../bed';
import { manifestOf, packableRoot, run } from './installers';
import { blocksOf, Reader, type Block } from './reader';

const TEN_MINUTES = 600_000;
const GIT = 'git -c user.name=test -c user.email=test@example.com';
const SEND_NOTE = `curl --silent --fail --data 'Buy milk' http://localhost:3000/dev/notes`;

let service: Service;
/** Whoever followed the getting-started page. The guides go on from that service. */
let owner: Reader;

beforeAll(async () => {
  service = await createService({ aws: true });
  rmSync(join(service.root, 'node_modules'), { recursive: true });
  rmSync(join(service.dir, 'handler.js'));
  await run(service.root, ['npm', 'pack', '--ignore-scripts', packableRoot(service.root)]);
  const env = { ...service.environment(), MOTO_SERVER: await findMoto(), npm_config_update_notifier: 'false' };
  owner = new Reader(service.dir, env);

  const blocks = blocksOf('docs/getting-started.md');
  for (const [index, block] of blocks.entries()) {
    await owner.follow(block);
    if (blocks[index + 1]?.heading !== block.heading) await owner.interrupt();
  }
}, TEN_MINUTES);
afterAll(() => owner?.interrupt());

function withoutAws(dir: string): Reader {
  const { AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY, ...env } = owner.env;
  const home = `${dir}-home`;
  mkdirSync(home);
  return new Reader(dir, { ...env, HOME: home });
}

test('getting started leads from an empty folder to a deployed service, with no warning', () => {
  expect(owner.outputs).toMatchObject({
    'npx stagekit dotenv --stage prod': expect.stringContaining('.env.prod:1'),
    "curl --fail --data 'Buy milk' http://localhost:3000/dev/notes": expect.stringMatching(/"id":"[\da-f]{64}"/),
    'node --test notes.test.js': expect.stringContaining('pass 1'),
    'npx sls plan': expect.stringMatching(/notes-dev.* created/),
    'npx sls deploy': expect.stringContaining('Service deployed'),
    'npx sls metrics': expect.stringContaining('notes'),
    'npx sls remove': expect.stringContaining('"dev-notes" is kept'),
  });
  expect(Object.values(owner.outputs).join('\n')).not.toMatch(new RegExp(`Warning|${owner.secret}`));
});

test(
  'onboarding takes a teammate without AWS from a clone to the real secrets, and out again',
  async () => {
    const [vendor, prepare, install, standIn, serve, keygen, grant, get, revoke, ...unknown] =
      blocksOf('docs/guides/onboarding.md');
    expect(unknown).toEqual([]);
    await owner.follow(vendor);
    await owner.follow(prepare);
    await owner.type(`git add -A && ${GIT} commit -qm first`);

    // One folder further down, where the first tarball is out of reach.
    const clone = join(service.root, 'elsewhere', 'clone');
    await owner.type(`git clone -q . "${clone}"`);
    const teammate = withoutAws(clone);
    const calls = service.aws.calls.length;
    expect(await teammate.follow(install)).toContain('The environment fits');
    await teammate.follow(standIn);
    try {
      expect(await teammate.follow(serve)).toContain('stand in');
      const id = createHmac('sha256', 'a-test-key-of-my-own').update('Buy milk').digest('hex');
      expect(await teammate.type(SEND_NOTE)).toBe(JSON.stringify({ id }));
    } finally {
      await teammate.interrupt();
    }
    expect(await teammate.type('git status --short')).toBe('');
    expect(service.aws.calls.slice(calls)).toEqual([]);

    const [publicKey] = /age1\w+/.exec(await teammate.follow(keygen))!;
    const handOver = async (block: Block) => {
      await owner.follow({ ...block, text: block.text.replace(/age1\w+/, publicKey) });
      await owner.type(`${GIT} commit -qam recipients`);
      await teammate.type('git pull -q');
    };
    await handOver(grant);
    expect((await teammate.follow(get)).trim()).toBe(owner.secret);
    await handOver(revoke);
    await expect(teammate.follow(get)).rejects.toThrow(/No valid AWS credentials/);
  },
  TEN_MINUTES,
);

/** The runner of a pull request's job. Its `gh` prints the comment that it would post. */
function runner(): Reader {
  const temporary = join(service.root, 'runner');
  mkdirSync(temporary);
  writeFileSync(join(temporary, 'gh'), '#!/bin/sh\necho "$1 $2 $3"\ncat "$5"\n', { mode: 0o755 });
  const PATH = temporary + delimiter + owner.env.PATH;
  return new Reader(service.dir, { ...owner.env, PATH, RUNNER_TEMP: temporary, NUMBER: '42', STAGE: 'pr-42' });
}

test(
  "the preview guide plans, deploys, tests and removes a stage with staging's values",
  async () => {
    const [inherit, setSecret, workflow, testPreview, protect, ...unknown] = blocksOf('docs/guides/preview-stages.md');
    expect(unknown).toEqual([]);
    const { custom, provider, ...config } = load(
      service.read('serverless.yml').replace(/!(Ref|GetAtt) (\S+)/g, longForm),
    );
    service.configure({
      ...config,
      // The emulator keeps no outputs of a change set.
      provider: { ...provider, deploymentMethod: 'direct' },
      custom: { ...custom, ...load(inherit.text).custom, ...load(protect.text).custom },
    });
    service.write('.env.staging', 'MAX_LENGTH=300\n');
    const scripts = { 'test:e2e': 'printenv SERVICE_ENDPOINT' };
    service.write('package.json', JSON.stringify({ ...manifestOf(service.dir), scripts }));
    await owner.follow(setSecret);

    const job = runner();
    const steps = Object.fromEntries(load(workflow.text).map(({ name, run: command }) => [name, command]));
    expect(Object.keys(steps)).toEqual(['Plan', 'Comment', 'Deploy', 'Remove']);
    await job.type(steps.Plan);
    expect(await job.type(steps.Comment)).toMatch(/^pr comment 42\n[^]*\+ add: created/);
    await job.type(steps.Deploy);
    const deployed = await service.aws.client(Lambda).getFunctionConfiguration({ FunctionName: 'notes-pr-42-add' });
    expect(deployed.Environment!.Variables!.MAX_LENGTH).toBe('300');
    expect(await job.follow(testPreview)).toMatch(/^https:\/\/\S+\/pr-42$/m);
    await job.type(steps.Remove);

    expect((await service.aws.client(CloudFormation).describeStacks()).Stacks).toEqual([]);
    const { Aliases } = await service.aws.client(KMS).listAliases();
    expect(Aliases!.filter(({ AliasName }) => AliasName!.includes('pr-42'))).toEqual([]);
    expect(Object.values(job.outputs).join('\n')).not.toContain(owner.secret);
  },
  TEN_MINUTES,
);

function longForm(_: string, tag: string, target: string): string {
  return JSON.stringify(tag === 'Ref' ? { Ref: target } : { 'Fn::GetAtt': target.split('.') });
}

test(
  'the examples of the guide to integration tests pass on a copy of examples/shop',
  async () => {
    const blocks = blocksOf('docs/guides/integration-tests.md');
    const under = (heading: string) => blocks.filter((block) => block.heading === heading);
    const [file, commands] = under('The smallest test');
    // Inside the installed service, whose packages it then finds.
    const shop = join(service.dir, 'shop');
    cpSync(join(ROOT, 'examples/shop'), shop, { recursive: true });
    const reader = withoutAws(shop);

    const snippets = ['Look at an invocation', 'Invoke a function yourself', 'Read and write the resources'];
    const further = `test('the further examples', async () => {
      await fetch(stack.url + '/orders?cents=5', { method: 'POST' });
      await stack.settled();
      ${snippets.map((heading) => under(heading)[0].text).join('\n')}
      assert.equal(statusCode, 200);
      assert.equal(Items.length, 2);
    });`;
    await reader.follow({ ...file, text: file.text + further });

    expect(await reader.follow(commands)).toContain('pass 2');
  },
  TEN_MINUTES,
);

test(
  'the guide to integration tests runs a service with a secret, with no key and no AWS',
  async () => {
    const blocks = blocksOf('docs/guides/integration-tests.md');
    const reader = withoutAws(service.dir);
    service.write('stage.test.js', service.read('notes.test.js').replace('start()', "start({ stage: 'test' })"));
    const calls = service.aws.calls.length;

    await reader.follow(blocks.find(({ heading }) => heading === 'Give the tests their secrets')!);

    expect(await reader.type('node --test stage.test.js')).toContain('pass 1');
    expect(service.aws.calls.slice(calls)).toEqual([]);
  },
  TEN_MINUTES,
);
