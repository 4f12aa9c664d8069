// A registry on this machine, in which the AWS SDK has already dropped Node 20. Its packages hold only their manifests.
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { major } from 'semver';
import { pack } from 'tar-stream';
import { ROOT } from '../bed';
import { INSTALLERS, manifestOf, run } from './installers';

const FUTURE = '.9999.0';
const isOfSdk = (name: string) => /^@(aws-sdk|smithy)\/|lambda-invoke-store/.test(name);
const sdkPart = (dependencies = {}) =>
  Object.fromEntries(Object.entries(dependencies).filter(([name]) => isOfSdk(name)));

/** Oldest first. */
function releasesOf(name: string) {
  if (name === 'serverless-stagekit') {
    return [{ name, version: '1.0.0', dependencies: sdkPart(manifestOf(ROOT).dependencies) }];
  }
  const { version, dependencies } = manifestOf(ROOT, 'node_modules', name);
  const today = { name, version, dependencies: sdkPart(dependencies) };
  return [today, { ...today, version: major(version) + FUTURE, engines: { node: '>=22' } }];
}

async function answer(url: URL): Promise<Buffer | string> {
  const [name, wanted] = decodeURIComponent(url.pathname.slice(1)).split('/-/');
  if (!isOfSdk(name) && name !== 'serverless-stagekit') return '{}';
  const releases = releasesOf(name);
  if (wanted) {
    const tarball = pack();
    const manifest = releases.find(({ version }) => `${version}.tgz` === wanted);
    tarball.entry({ name: 'package/package.json' }, JSON.stringify(manifest));
    tarball.finalize();
    return gzipSync(await buffer(tarball));
  }
  const versions = releases.map((one) => [
    one.version,
    { ...one, dist: { tarball: `${url.origin}/${name}/-/${one.version}.tgz` } },
  ]);
  const latest = releases.at(-1)!.version;
  return JSON.stringify({ name, 'dist-tags': { latest }, versions: Object.fromEntries(versions) });
}

const registry = createServer(async ({ url = '', headers }, response) =>
  response.end(await answer(new URL(url, `http://${headers.host}`))),
);
const folders: string[] = [];

beforeAll(() => once(registry.listen(0, '127.0.0.1'), 'listening'));
afterAll(() => {
  registry.close().closeAllConnections();
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

/** The lock file of a fresh install. */
async function install(installer: keyof typeof INSTALLERS, name: string): Promise<string> {
  const folder = mkdtempSync(join(tmpdir(), 'stagekit-sdk-'));
  folders.push(folder);
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ dependencies: { [name]: '*' } }));
  const address = `--registry=http://127.0.0.1:${(registry.address() as AddressInfo).port}`;
  const own = { npm: ['--cache=cache'], pnpm: ['--cache-dir=cache', '--store-dir=store'] };
  await run(folder, [...INSTALLERS[installer], address, ...own[installer]]);
  return readFileSync(join(folder, installer === 'npm' ? 'package-lock.json' : 'pnpm-lock.yaml'), 'utf8');
}

test.each(['npm', 'pnpm'] as const)('%s installs no release of the SDK that has dropped Node 20', async (installer) => {
  const locked = await install(installer, 'serverless-stagekit');
  expect(locked).toContain('@smithy/core');
  expect(locked).not.toContain(FUTURE);
});

test('left to open ranges, pnpm would install such a release', async () => {
  expect(await install('pnpm', '@aws-sdk/client-kms')).toContain(`@smithy/core@3${FUTURE}`);
});
