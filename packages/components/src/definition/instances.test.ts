import { listsInstances, toAppDefinition } from './instances.js';

const define = (content) => toAppDefinition(content, 'serverless.yml', '/app', () => undefined);
const using = (value) => ({ component: './store', inputs: { value } });

test('an instance waits for one that it refers to through variables', async () => {
  const { graph } = await define({
    urls: { a: '${urls.b}/x', b: '${back.url}' },
    front: using('${urls.a}'),
    back: using(1),
  });
  expect([...graph]).toEqual([
    ['front', ['back']],
    ['back', []],
  ]);
});

const doubling = Object.fromEntries(Array.from({ length: 40 }, (_, n) => [`v${n}`, `\${v${n + 1}}\${v${n + 1}}`]));

test.each([
  [{ a: '${b}', b: '${a}', one: using('${a}') }, 'a → b → a'],
  [{ ...doubling, one: using('${v0}') }, 'over 10000 others'],
  [{ one: { component: './store', input: {} } }, 'one.input is no known setting'],
  [{ one: using(1), two: { componnet: './store', inputs: {} } }, 'two.componnet is no known setting'],
  [{ one: using(1), state: { bucket: 'states' } }, 'state needs a "name"'],
])('faulty app %# is refused', async (content, fault) => {
  await expect(define(content)).rejects.toThrow(fault);
});

test.each([
  [{ type: 'app', inputs: { component: 'header' } }, false],
  [{ service: 'shop', provider: {}, custom: { component: 'header' } }, false],
  [{ type: 'blue', one: using('${type}') }, true],
])('%j is a file of instances: %s', (content, expected) => {
  expect(listsInstances(content)).toBe(expected);
});
