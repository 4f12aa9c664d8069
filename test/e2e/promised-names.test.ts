// What is exported stays exported in every later release, so a new name here is a decision.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createService, ROOT } from '../bed';
import PROMISED from './promised-names.json';

const { exports: paths } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

test('the root package exports the promised paths and no other', () => {
  expect(Object.keys(paths).sort()).toEqual(Object.keys(PROMISED).sort());
});

test.each(['require', 'import'])('each path gives its promised names to %s, and no other', async (load) => {
  const modules = Object.entries(PROMISED).filter(([path]) => !path.endsWith('.json'));
  const script = `(async () => {
    const names = {};
    for (const path of ${JSON.stringify(modules.map(([path]) => path))}) {
      const loaded = await ${load}('serverless-stagekit' + path.slice(1));
      const isClass = typeof (loaded.default ?? loaded) === 'function';
      const own = Object.keys(loaded).filter((name) => !/^(default|__esModule|module\\.exports)$/.test(name));
      names[path] = isClass ? ['(class)', ...own.sort()] : own.sort();
    }
    console.log(JSON.stringify(names));
  })()`;
  const service = await createService({ config: {} });
  const { stdout } = await service.node(['-e', script]);
  expect(JSON.parse(stdout)).toEqual(Object.fromEntries(modules));
});
