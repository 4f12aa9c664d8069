// Follows docs/getting-started.md as it is written, against the packed tarball.
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { createService, findMoto, ROOT, type Service } from '../bed';
import { Running } from '../bed/process';
import { packableRoot, QUIET, run } from './installers';

const SECRET = 'a-key-that-is-typed-in';
const PAGE = readFileSync(join(ROOT, 'docs/getting-started.md'), 'utf8');

/** Returns what each command printed. */
async function follow(service: Service): Promise<Record<string, string>> {
  const env = { ...service.environment(), MOTO_SERVER: await findMoto(), npm_config_update_notifier: 'false' };
  const start = (command: string) => new Running('sh', ['-c', command], service.dir, env, SECRET);
  const outputs: Record<string, string> = {};
  let server: Running | undefined;

  async function type(command: string): Promise<void> {
    // Only npm may reach the registry.
    if (command.startsWith('npm ')) return void (await run(service.dir, [...command.split(' '), ...QUIET]));
    const { code, output } = await start(command).finished;
    if (code !== 0) throw new Error(`"${command}" ended with ${code}:\n${output}`);
    outputs[command.startsWith('curl') ? 'curl' : command] = output;
  }

  for (const section of PAGE.split(/^## /m)) {
    try {
      for (const [, mark = '', text] of section.matchAll(/(?:<!-- (.+) -->\s*)?```\w+\n([^]*?)```/g)) {
        if (mark.startsWith('file: ')) service.write(mark.slice('file: '.length), text);
        else if (mark === 'keeps running') await (server = start(text)).untilOutput(/Server ready/);
        else for (const command of text.trim().split('\n')) await type(command);
      }
    } finally {
      await server?.stop('SIGINT');
      server = undefined;
    }
  }
  return outputs;
}

test('the page leads from an empty folder to a deployed service, with no warning', async () => {
  const service = await createService({ aws: true });
  rmSync(join(service.root, 'node_modules'), { recursive: true });
  rmSync(join(service.dir, 'handler.js'));
  await run(service.root, ['npm', 'pack', '--ignore-scripts', packableRoot(service.root)]);

  const outputs = await follow(service);

  expect(outputs).toMatchObject({
    'npx stagekit dotenv --stage prod': expect.stringContaining('.env.prod:1'),
    curl: expect.stringMatching(/"id":"[\da-f]{64}"/),
    'node --test notes.test.js': expect.stringContaining('pass 1'),
    'npx sls plan': expect.stringMatching(/notes-dev.* created/),
    'npx sls deploy': expect.stringContaining('Service deployed'),
    'npx sls metrics': expect.stringContaining('notes'),
    'npx sls remove': expect.stringContaining('"dev-notes" is kept'),
  });
  expect(Object.values(outputs).join('\n')).not.toMatch(new RegExp(`Warning|${SECRET}`));
}, 600_000);
