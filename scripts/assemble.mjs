// Builds the root package's dist/ from the packages' own. Their imports of each other become relative paths, so the
// root's `exports` holds only what is promised to users.
import { cpSync, existsSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, posix, sep } from 'node:path';
import { bundleStartUp } from './start-up-bundle.mjs';
import { nameInRoot, root, workspaces } from './workspaces.mjs';

const PACKAGE_IMPORT = /((?:require\(|resolve\(|import\(|from )["'])(@stagekit\/[^"']+)/g;
const require = createRequire(import.meta.url);

function withRelativeImports(code, name) {
  return code.replace(PACKAGE_IMPORT, (_, start, specifier) => {
    const path = posix.relative(posix.dirname(name), nameInRoot(require.resolve(specifier)));
    return start + (path.startsWith('.') ? path : `./${path}`);
  });
}

// Built apart and swapped in, so that a command that is running never meets half a build.
const draft = join(root, 'node_modules', '.cache', `stagekit-dist-${process.pid}`);

for (const { folder } of workspaces()) {
  const built = join(root, 'packages', folder, 'dist');
  const filter = (path) => !path.endsWith('.tsbuildinfo');
  if (existsSync(built)) cpSync(built, join(draft, folder), { recursive: true, filter });
}

for (const name of readdirSync(draft, { recursive: true })) {
  if (!/\.([cm]?js|d\.[cm]?ts)$/.test(name)) continue;
  const code = readFileSync(join(draft, name), 'utf8');
  const rewritten = withRelativeImports(code, name.replaceAll(sep, '/'));
  if (rewritten !== code) writeFileSync(join(draft, name), rewritten);
}

await bundleStartUp(draft);

rmSync(join(root, 'dist'), { recursive: true, force: true });
renameSync(draft, join(root, 'dist'));
