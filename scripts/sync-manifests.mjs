// Derives from the packages' manifests what must agree with them: their TypeScript references, and the root
// package's dependencies. Its exports and commands are written by hand.
// With --check it only reports what is out of date.
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { sdkVersions } from './sdk-versions.mjs';
import { readJson, root, workspaces } from './workspaces.mjs';

const SCOPE = '@stagekit/';
const packages = workspaces();
const sorted = (entries) => Object.fromEntries(entries.sort(([a], [b]) => a.localeCompare(b, 'en')));

function thirdPartyDependencies() {
  const ranges = new Map();
  for (const { manifest } of packages) {
    for (const [name, range] of Object.entries(manifest.dependencies ?? {})) {
      if ((ranges.get(name) ?? range) !== range) throw new Error(`The packages ask for two ranges of ${name}.`);
      if (!name.startsWith(SCOPE)) ranges.set(name, range);
    }
  }
  return sorted([...new Map([...ranges, ...sdkVersions([...ranges.keys()])])]);
}

const tsconfig = ({ dependencies, devDependencies }) => ({
  extends: '../../tsconfig.base.json',
  references: Object.keys({ ...dependencies, ...devDependencies })
    .filter((name) => name.startsWith(SCOPE))
    .map((name) => ({ path: `../${name.slice(SCOPE.length)}` })),
});

const wanted = [
  ['package.json', { ...readJson('package.json'), dependencies: thirdPartyDependencies() }],
  ...packages.map(({ folder, manifest }) => [`packages/${folder}/tsconfig.json`, tsconfig(manifest)]),
];

for (const [file, content] of wanted) {
  if (existsSync(join(root, file)) && isDeepStrictEqual(readJson(file), content)) continue;
  if (process.argv.includes('--check')) {
    console.error(`${file} is out of date: run "npm run sync".`);
    process.exitCode = 1;
  } else {
    writeFileSync(join(root, file), `${JSON.stringify(content, null, 2)}\n`);
  }
}
