// Puts the modules that the umbrella loads at start-up into one file, since Node spends longer finding and wrapping
// fifty small files than running them. Each leaves behind a file that hands on to the bundle, so there is still one
// instance of every module.
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, posix } from 'node:path';
import { build } from 'esbuild';
import { nameInRoot, root } from './workspaces.mjs';

const BUNDLE = 'start-up.js';
const require = createRequire(import.meta.url);

function startUpModules() {
  require('../packages/umbrella/dist/index.js');
  for (const load of Object.values(require('../packages/umbrella/dist/plugins.js').PLUGINS)) load();
  return new Map(Object.keys(require.cache).flatMap((path) => (nameInRoot(path) ? [[nameInRoot(path), path]] : [])));
}

const onlyThese = (modules) => ({
  name: 'start-up',
  setup({ onResolve }) {
    onResolve({ filter: /./ }, ({ path: specifier, resolveDir }) => {
      if (!/^(\.|@stagekit\/)/.test(specifier)) return { external: true };
      const path = createRequire(join(resolveDir, BUNDLE)).resolve(specifier);
      return modules.has(nameInRoot(path)) ? { path } : { path: `./${nameInRoot(path)}`, external: true };
    });
  },
});

const MODULE_FUNCTION = /(?<=__commonJS\(\{\n {2})("[^"]+")(\([\w, ]*\) \{\n[^]*?\n {2}\})(?=\n\}\);)/g;

/** V8 skims a function first, and parses it again when it is called. One in parentheses it compiles at once. */
function withEagerModules(code, count) {
  const found = code.match(MODULE_FUNCTION)?.length ?? 0;
  if (found !== count) throw new Error(`MODULE_FUNCTION fits ${found} of the ${count} modules that esbuild wrote.`);
  return code.replace(MODULE_FUNCTION, '$1: (function $2)');
}

/** One character outside ASCII, even in a comment, makes V8 hold and scan the whole text at two bytes a character. */
const inAscii = (code) =>
  code.replace(/^ *(\/\/|\/?\*).*/gm, (comment) => comment.normalize('NFKD').replace(/\P{ASCII}/gu, '?'));

export async function bundleStartUp(dist) {
  const modules = startUpModules();
  const loaders = [...modules.keys()].map((name) => `'${name}': () => require('./${name.replace('/', '/dist/')}')`);
  await build({
    stdin: { contents: `module.exports = { ${loaders.join(',\n')} };`, resolveDir: join(root, 'packages') },
    outfile: join(dist, BUNDLE),
    absWorkingDir: root,
    bundle: true,
    platform: 'node',
    target: 'node20',
    banner: { js: "'use strict';" },
    plugins: [onlyThese(modules)],
  });
  writeFileSync(join(dist, BUNDLE), inAscii(withEagerModules(readFileSync(join(dist, BUNDLE), 'utf8'), modules.size)));
  for (const [name, path] of modules) {
    const handOn = `module.exports = require('${posix.relative(dirname(name), BUNDLE)}')['${name}']();\n`;
    // Node reads the names for an `import` from the text.
    const names = Object.keys(require(path));
    const forImporters = names.length > 0 ? `0 && (module.exports = { ${names.join(', ')} });\n` : '';
    writeFileSync(join(dist, name), handOn + forImporters);
  }
}
