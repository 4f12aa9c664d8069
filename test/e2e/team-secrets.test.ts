// Several keys, the commands without the framework, git, and local runs. `age` is the real program.
import { execFileSync, spawnSync } from 'node:child_process';
import { createDecipheriv, createHmac } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { KMS } from '@aws-sdk/client-kms';
import { FAILSAFE_SCHEMA, load } from 'js-yaml';
import {
  ageKey,
  createService,
  errorAnswer,
  freePort,
  importSecrets,
  ROOT,
  stagekit,
  STAGEKIT,
  type Service,
} from '../bed';

const FIXTURES = join(ROOT, 'packages/encrypted/fixtures');
const FILE = 'secrets.dev.yml';
const plugins = ['serverless-stagekit'];

/** A service whose files start with one age key, and `secrets`, which runs a subcommand with that key. */
async function withAge({ aws = false, encryption = {}, config = {} } = {}) {
  const service = await createService({ aws, config: {} });
  const key = await ageKey(service);
  service.configure({ plugins, custom: { encryption: { recipients: [key.recipient], ...encryption } }, ...config });
  const secrets = (args: string, options: { env?: object; input?: string; fails?: boolean } = {}) =>
    stagekit(service, `secrets ${args}`, { ...options, env: { ...key.env, ...options.env } });
  const set = (values: object, stage = 'dev') => importSecrets(service, values, { env: key.env, stage });
  return { service, key, secrets, set };
}

/** Written from the description in docs/secrets-formats.md, with nothing of the product. */
function readVersion2(text: string, identityFile: string) {
  const { stage, mac, recipients, secrets } = load(text, { schema: FAILSAFE_SCHEMA }) as Record<string, never>;
  const pairs = (recipients as string[]).map((line) => line.split(' '));
  const input = Buffer.from(pairs.find(([id]) => id.startsWith('age1'))![1], 'base64');
  const dataKey = execFileSync('age', ['--decrypt', '--identity', identityFile], { input });
  const listed = [`stagekit/2/recipients/${stage}`, ...pairs.map(([id]) => id).sort()].join('\n');
  expect(createHmac('sha256', dataKey).update(listed).digest('base64')).toBe(mac);
  const open = (box: Buffer) => {
    const aes = createDecipheriv('aes-256-gcm', dataKey, box.subarray(0, 12));
    aes.setAAD(Buffer.from(`stagekit/1/secrets-file/${stage}`)).setAuthTag(box.subarray(-16));
    return Buffer.concat([aes.update(box.subarray(12, -16)), aes.final()]).toString();
  };
  return Object.values<string>(secrets).map((box) => open(Buffer.from(box, 'base64')));
}

describe('format version 2', () => {
  const fixture = readFileSync(join(FIXTURES, 'secrets-v2.yml'), 'utf8');
  const STAGEKIT_AGE_KEY_FILE = join(FIXTURES, 'secrets-v2.identity.txt');

  test('the fixture opens by its description', () => {
    expect(readVersion2(fixture, STAGEKIT_AGE_KEY_FILE)).toEqual(['EMPTY=', 'db-password=pässword ${x}\n']);
  });

  test.each([
    ['as it is', fixture],
    ['with a BOM and CRLF', `\uFEFF${fixture.replaceAll('\n', '\r\n')}`],
    ['in UTF-16', Buffer.from(`\uFEFF${fixture}`, 'utf16le')],
    ['with stray spaces and comments', fixture.replace(/^( *- .*)$/gm, '  $1   # a laptop')],
  ])('the fixture opens %s, with no call to AWS', async (_, content) => {
    const service = await createService({ config: {}, files: { [FILE]: content } });
    const { stdout } = await stagekit(service, 'secrets get db-password', { env: { STAGEKIT_AGE_KEY_FILE } });
    expect([stdout, service.aws.calls]).toEqual(['pässword ${x}\n\n', []]);
  });

  test('a key of age-keygen works, and the age program opens what we write for it', async () => {
    const service = await createService();
    const identityFile = join(service.home, 'key.txt');
    execFileSync('age-keygen', ['-o', identityFile], { stdio: 'ignore' });
    service.configure({
      custom: { encryption: { recipients: [execFileSync('age-keygen', ['-y', identityFile]).toString()] } },
    });
    await importSecrets(service, { A: '1' });
    expect(readVersion2(service.read(FILE), identityFile)).toEqual(['A=1']);
  });

  test('age-keygen takes what keygen prints for one of its own', async () => {
    const { text, recipient } = await ageKey(await createService());
    expect(execFileSync('age-keygen', ['-y'], { input: text }).toString()).toBe(`${recipient}\n`);
  });
});

describe('keys', () => {
  test('a version 1 file gains an age key and a KMS key of another region, and loses them one by one', async () => {
    const service = await createService({ aws: true, config: { plugins } });
    const key = await ageKey(service);
    const far = (await service.aws.client(KMS, 'eu-west-1').createKey({})).KeyMetadata!.Arn!;
    await importSecrets(service, { A: 'first' });
    const [near] = /arn:\S+/.exec(service.read(FILE))!;
    const line = /^ {2}A: .*/m.exec(service.read(FILE))![0];
    expect(service.read(FILE)).toContain('version: 1');

    for (const recipient of [key.recipient, far]) await stagekit(service, `secrets grant ${recipient}`);
    expect(service.read(FILE)).toMatch(/^# Encrypted by stagekit.*\nversion: 2\n/);
    expect(service.read(FILE)).toContain(line);

    service.write(FILE, service.read(FILE).replace(/( - age1.*)/, '$1 # a laptop'));
    await stagekit(service, 'secrets rotate');
    expect(service.read(FILE)).toMatch(/ - age1.* # a laptop/);
    expect((await stagekit(service, 'secrets recipients')).stdout).toBe(`${near}\n${key.recipient}\n${far}\n`);

    const allow = service.aws.intercept(
      (call) => call.region === 'us-east-1' && errorAnswer(call, 'AccessDeniedException'),
    );
    expect((await stagekit(service, 'secrets get A')).stdout).toBe('first\n');
    allow();

    await stagekit(service, `secrets revoke --from ${key.recipient}`);
    service.aws.intercept((call) => errorAnswer(call, 'AccessDeniedException'));
    expect((await stagekit(service, 'secrets get A', { env: key.env, fails: true })).output).toContain(
      'cannot be opened',
    );
  });

  test('a key that was listed by hand does not get the next data key', async () => {
    const { service, secrets, set } = await withAge();
    await set({ A: '1' });
    const forged = service
      .read(FILE)
      .replace('recipients:\n', `recipients:\n  - ${(await ageKey(service)).recipient} AAAA\n`);
    service.write(FILE, forged);
    expect((await secrets('rotate', { fails: true })).output).toContain('were changed by hand');
    expect(service.read(FILE)).toBe(forged);
  });

  test('each bad key has its own error, which quotes no identity, and the file stays', async () => {
    const { service, key, secrets, set } = await withAge();
    const stranger = await ageKey(service);
    await set({ A: '1' });
    const before = service.read(FILE);
    const cases: [string, object, string][] = [
      ['get A', stranger.env, 'The age identity in STAGEKIT_AGE_KEY is not one of its recipients'],
      ['get A', { STAGEKIT_AGE_KEY: '' }, 'No age identity was found'],
      ['get A', { STAGEKIT_AGE_KEY: key.identity.slice(0, -1) }, 'has a wrong or missing character'],
      [`grant ${stranger.recipient.slice(0, -1)}`, {}, 'That is not an age public key'],
      [`grant ${stranger.identity}`, {}, 'is the private half of an age key'],
      ['grant someone', {}, "must be an age public key (age1…), or a KMS key's ARN"],
      [`revoke ${key.recipient}`, {}, 'That is the last key'],
      [`revoke ${stranger.recipient}`, {}, 'is no recipient'],
      ['set A hunter2', {}, 'got an argument too many'],
    ];
    for (const [args, env, message] of cases) {
      const { output } = await secrets(args, { env, fails: true });
      expect(output).toContain(message);
      expect(output).not.toMatch(/AGE-SECRET-KEY-1\w|hunter2/);
    }
    expect(service.read(FILE)).toBe(before);
  });
});

describe('edit', () => {
  /** `body` sees `file` and `text`. */
  function editor(service: Service, body: string) {
    const script = `const fs = require('fs'), file = process.argv[2], text = fs.readFileSync(file, 'utf8');
      fs.writeFileSync('../seen', JSON.stringify({ file, mode: fs.statSync(file).mode & 0o777 })); ${body}`;
    service.write('../editor.js', script);
    return { EDITOR: `"${process.execPath}" ../editor.js` };
  }
  const seen = (service: Service) => JSON.parse(service.read('../seen'));

  test('rewrites only what changed, and leaves no plain copy', async () => {
    const { service, secrets, set } = await withAge();
    await set({ KEPT: 'a: #b\n  c\n', CHANGED: 'old', GONE: '007' });
    const [kept] = /^ {2}KEPT.*/m.exec(service.read(FILE))!;
    const env = editor(
      service,
      "fs.writeFileSync(file, text.replace('old', 'new').replace(/^GONE.*/m, 'ADDED: 010'));",
    );
    expect((await secrets('edit', { env })).stderr).toContain('changed CHANGED, removed GONE, added ADDED');
    expect(service.read(FILE)).toContain(kept);
    expect((await secrets('get ADDED')).stdout).toBe('010\n');
    expect([seen(service).mode, existsSync(seen(service).file)]).toEqual([0o600, false]);
  });

  test.each([
    ['fails', 'process.exit(3);', 'ended with exit code 3'],
    ['leaves a broken file', `fs.writeFileSync(file, 'A: "hunter2\\nB');`, 'is not valid YAML'],
    [
      'is ended with the command',
      "process.kill(process.ppid, 'SIGTERM'); setInterval(() => {}, 100);",
      'ended with SIGTERM',
    ],
  ])('an editor that %s changes nothing, and its copy is removed', async (_, body, message) => {
    const { service, secrets, set } = await withAge();
    await set({ A: 'hunter2' });
    const before = service.read(FILE);
    const { output } = await secrets('edit', { env: editor(service, body), fails: true });
    expect(output).toContain(message);
    expect(output).not.toContain('hunter2');
    expect([service.read(FILE), existsSync(seen(service).file)]).toEqual([before, false]);
  });

  test('a secret that someone else set meanwhile is not overwritten', async () => {
    const { service, secrets, set } = await withAge();
    await set({ A: 'old' });
    const meanwhile = `require('child_process').execFileSync(process.execPath, [${JSON.stringify(STAGEKIT)}, 'secrets', 'set', 'A'], { input: 'theirs' });`;
    const env = editor(service, `${meanwhile} fs.writeFileSync(file, 'A: ours');`);
    expect((await secrets('edit', { env, fails: true })).output).toContain('Something else changed A');
    expect((await secrets('get A')).stdout).toBe('theirs\n');
  });
});

test('diff names what is missing or differs, and copy mends it', async () => {
  const { service, key, secrets, set } = await withAge();
  await secrets('import -', { input: '# from sops\nSAME: one\nDIFFERS: "two"\n' });
  await secrets('import -', { input: 'export ONLY_DEV=three\n' });
  await set({ SAME: 'one', DIFFERS: 'four' }, 'prod');
  expect((await secrets('diff prod', { fails: true })).stdout).toBe('DIFFERS differs\nONLY_DEV is missing in prod\n');
  await service.sls('secrets copy --name ONLY_DEV --to prod', { env: key.env });
  expect((await secrets('diff --with prod')).stdout).toBe('DIFFERS differs\n');
});

describe('git', () => {
  async function repository() {
    const made = await withAge();
    const { service, key } = made;
    const env = { ...service.environment(), ...key.env, GIT_CONFIG_NOSYSTEM: '1' };
    const identity = ['-c', 'user.name=Test', '-c', 'user.email=test@example.com'];
    const git = (args: string) =>
      spawnSync('git', [...identity, ...args.split(' ')], { cwd: service.dir, env, encoding: 'utf8' });
    const commit = () => expect([git('add -A').status, git('commit -m change').status]).toEqual([0, 0]);
    git('init -b main');
    await made.set({ alpha: 'a', zulu: 'z' });
    await made.secrets('git-setup');
    commit();
    /** Makes one change on a branch and one on main, and merges them. */
    const merge = async (theirs: () => Promise<unknown>, ours: () => Promise<unknown>) => {
      git('checkout -b topic');
      await theirs();
      commit();
      git('checkout main');
      await ours();
      commit();
      return git('merge --no-edit topic');
    };
    return { ...made, git, merge };
  }

  test('neighbours, a removal and a grant merge with a rotation', async () => {
    const { service, secrets, set, merge } = await repository();
    const newcomer = await ageKey(service);
    const { status } = await merge(
      async () => [
        await set({ kilo: 'k' }),
        await secrets('remove zulu'),
        await secrets(`grant ${newcomer.recipient}`),
      ],
      async () => [await set({ lima: 'l' }), await secrets('rotate')],
    );
    expect(status).toBe(0);
    expect((await secrets('list')).stdout).toBe('alpha\nkilo\nlima\n');
    for (const name of ['alpha', 'kilo', 'lima']) {
      expect((await secrets(`get ${name}`, { env: newcomer.env })).stdout).toBe(`${name[0]}\n`);
    }
  });

  test('a secret changed twice is a conflict by name, and either line opens', async () => {
    const { service, secrets, set, merge } = await repository();
    const { status, stderr } = await merge(
      () => set({ zulu: 'theirs' }),
      async () => [await set({ zulu: 'ours' }), await secrets('rotate')],
    );
    expect([status, stderr]).toEqual([1, expect.stringContaining('both branches changed zulu')]);
    service.write(FILE, service.read(FILE).replace(/<{7}[^]*={7}\n|>{7}.*\n/g, ''));
    expect((await secrets('get zulu')).stdout).toBe('theirs\n');
  });

  test('a diff shows the name that changed', async () => {
    const { git, set } = await repository();
    await set({ zulu: 'changed' });
    expect(git('diff').stdout.match(/^[+-]secret \w+/gm)).toEqual(['-secret zulu', '+secret zulu']);
  });
});

describe('a service whose environment is a YAML anchor under custom', () => {
  let made: Awaited<ReturnType<typeof withAge>>;
  beforeAll(async () => {
    made = await withAge({ aws: true });
    made.service.write(
      'serverless.yml',
      `service: shop
plugins: [serverless-stagekit]
provider: { name: aws, runtime: nodejs22.x }
custom:
  encryption: { transparent: true, recipients: [${made.key.recipient}] }
  dotenv: { schema: { PIN: { secret: true } } }
  shared: &shared
    PIN: \${secrets:pin}
functions:
  api: { handler: handler.main, environment: { <<: *shared } }
`,
    );
    await made.set({ pin: 'p!n-42' });
  });

  test('ships no plaintext, also of a secret that is too short for the search', async () => {
    const { service, key } = made;
    const { stderr } = await service.sls('package', { env: key.env });
    expect(stderr).not.toContain('plain value');
    expect(service.read('.serverless/serverless-state.json')).not.toContain('p!n-42');
  });

  test('fails dotenv --check in a stage that lacks the secret, with no key and no AWS', async () => {
    const { service } = made;
    service.aws.calls.length = 0;
    await stagekit(service, 'dotenv --check');
    const { output } = await stagekit(service, 'dotenv --check --stage prod', { fails: true });
    expect(output).toContain('secrets.prod.yml');
    expect(service.aws.calls).toEqual([]);
  });

  test.each([
    ['in a file of the service', 'key.txt', '', 'key.txt of shop.zip'],
    ["under sops's name in an env file", '.env.local', 'SOPS_AGE_KEY=', 'provider.environment.SOPS_AGE_KEY'],
  ])('does not ship the age identity %s', async (_, file, prefix, place) => {
    const { service, key } = made;
    service.write(file, prefix + key.identity);
    const { output } = await service.sls('package', { env: key.env, fails: true });
    service.write(file, '');
    expect(output).toContain(`Your age identity (STAGEKIT_AGE_KEY) in ${place}`);
    expect(output).not.toContain(key.identity);
  });
});

describe('local runs', () => {
  const PASSWORD = 'correct "horse" battery';
  const route = (key: string, environment: object) => ({
    handler: 'app.main',
    environment,
    events: [{ httpApi: `GET /${key}` }],
  });
  const functions = {
    api: route('api', { URL: 'db://app:${secrets:password}@#{AWS::Region}' }),
    pay: route('pay', { PAY_KEY: '${secrets:pay}' }),
  };
  let made: Awaited<ReturnType<typeof withAge>>;
  beforeAll(async () => {
    made = await withAge({ encryption: { transparent: true }, config: { functions } });
    made.service.write(
      'app.js',
      'exports.main = async () => { console.log(JSON.stringify(["logged", process.env.URL])); return { URL: btoa(process.env.URL) }; };',
    );
    await made.set({ password: PASSWORD, pay: 'pay-key-value' });
  });

  test('invoke local gets plaintext and masks it in the log, unless --reveal', async () => {
    const { service, key } = made;
    const [masked, revealed] = await Promise.all(
      ['', ' --reveal'].map((flag) => service.sls(`invoke local -f api${flag}`, { env: key.env })),
    );
    expect(masked.stdout).toContain(btoa(`db://app:${PASSWORD}@us-east-1`));
    expect(masked.stdout).toContain('["logged","db://app:<secret>@us-east-1"]');
    expect(revealed.stdout).toContain('horse');
    expect(service.aws.calls).toEqual([]);
  });

  test('without a key, offline serves on a stand-in, and only the function that lacks one fails', async () => {
    const { service } = made;
    service.write('.env.local', 'URL=db://localhost\n');
    const port = await freePort();
    const server = service.startSls(`offline start --httpPort ${port} --lambdaPort 0 --noWatch`);
    await server.untilOutput(/Server ready/);
    expect(await (await fetch(`http://localhost:${port}/api`)).json()).toEqual({ URL: btoa('db://localhost') });
    expect((await fetch(`http://localhost:${port}/pay`)).status).toBe(500);
    expect(server.output).toContain('Function "pay" lacks the secret in PAY_KEY');
    await server.stop();
  });
});
