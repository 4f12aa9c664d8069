import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { buildSync, transformSync } from 'esbuild';
import { exportsOf } from './exports.js';

const dir = mkdtempSync(join(tmpdir(), 'stagekit-exports-'));
afterAll(() => rmSync(dir, { recursive: true }));

function write(name, text) {
  mkdirSync(dirname(join(dir, name)), { recursive: true });
  writeFileSync(join(dir, name), text);
  return join(dir, name);
}

const CLASS = 'class Store extends Component { async default(inputs = {}) {} }';
write('commands.js', 'exports.deploy = () => {};');
write('store.ts', `export ${CLASS}`);
write('logger.js', 'exports.info = () => {}; exports.deploy = () => {};');
write('node_modules/@acme/store/package.json', '{ "dependencies": { "@serverless/core": "1" } }');
write('node_modules/express/package.json', '{}');

const bundled = (contents, minify) =>
  buildSync({ stdin: { contents }, bundle: true, format: 'cjs', minify, write: false }).outputFiles[0].text;

test.each([
  ['index.ts', 'export const deploy = (): void => {};'],
  ['index.ts', 'export default { async deploy(inputs: object) {} };'],
  ['index.ts', "export * from './store.js';"],
  ['index.ts', "export { Store as default } from './store.js';"],
  ['index.ts', 'const deploy = () => {}; export = { deploy };'],
  ['index.ts', 'export const deploy = ('],
  ['main.js', 'module.exports.deploy = () => {};'],
  ['main.js', 'module.exports = { remove() { a(); }, async deploy({ name }) { b(); } };'],
  ['main.js', 'module.exports = {\nremove: async () => {\nif (a) { b(); }\n},\ndeploy\n}'],
  ['main.js', "module.exports = require('./commands');"],
  ['main.js', "module.exports = { ...require('./commands') };"],
  ['main.js', 'const commands = { deploy() {} }; module.exports = commands;'],
  ['main.js', 'Object.assign(exports, { deploy });'],
  ['main.js', "Object.defineProperty(exports, 'deploy', { get: () => other.deploy });"],
  ['main.js', "__exportStar(require('./commands'), exports);"],
  ['main.js', `module.exports = ${CLASS}`],
  ['main.js', transformSync(`module.exports = ${CLASS}`, { minify: true }).code],
  ['main.js', "module.exports = class extends require('@acme/store') {};"],
  ['main.js', bundled('export const deploy = () => {};', false)],
  ['main.js', bundled('export const deploy = () => {};', true)],
  ['main.js', '(function () { exports.deploy = () => {}; })();'],
  ['main.mjs', 'export async function deploy() {}'],
])('%s with %j is a component', async (name, text) => {
  expect((await exportsOf(write(name, text))).deploys).toBe(true);
});

test.each([
  ['index.ts', "import express from 'express'; express().listen(80);", [], false],
  ['index.ts', "import { deploy } from 'serverless-stagekit/components'; void deploy({});", [], false],
  ['index.ts', "import './store.js'; // exports.deploy = 1", [], false],
  ['index.ts', "import page from './page.html'; export const handler = () => page;", ['handler'], false],
  ['index.ts', 'switch (a) { default: b(); } export default app;', [], true],
  ['index.ts', 'const commands = { greet() { say("}, deploy"); } }; export default commands;', ['greet'], false],
  ['main.js', 'class Text { default(value) {} } exports.handler = () => {};', ['handler'], false],
  ['main.js', 'const log = wrap((exports) => { exports.info = () => {}; });', [], true],
  ['index.ts', 'export const port = (', [], true],
  ['main.js', "require('./logger').info(); exports.handler = () => {};", ['handler'], false],
  ['main.js', 'module.exports = { seed: { info: 1, deploy: 2 }, handler(a, b) {} };', ['seed', 'handler'], false],
  ['main.js', "const app = require('express')(); app.post('/deploy', run); module.exports = app;", [], true],
])('%s with %j is none, and exports %j', async (name, text, names, isOpaque) => {
  expect(await exportsOf(write(name, text))).toMatchObject({ names, isOpaque, deploys: false });
});
