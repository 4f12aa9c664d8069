import { watchNewKeys } from './blind-spots.js';
import { checkedTransform } from './transform.js';

const rename = (item) => Object.assign(item, { id: { S: `new-${item.id.S}` } });
const keep = (item) => ({ ...item, note: { S: 'copied' } });

async function copy(change, { shards = 1, ...before } = {}) {
  const warnings = [];
  const progress = { read: 0, written: 0, segments: [false], ...before };
  const request = { shard: { index: 1, count: shards }, transform: 'f.js' };
  const onNewKey = watchNewKeys('Orders', request, progress, (text) => warnings.push(text));
  const transform = checkedTransform(change, 'f.js', 'Orders', [{ name: 'id', type: 'S' }], onNewKey);
  for (const S of ['a', 'b']) await transform({ id: { S } });
  return { warnings, progress };
}

test('a shard that changes keys warns once', async () => {
  expect((await copy(rename, { shards: 2 })).warnings).toEqual([expect.stringContaining('other shards')]);
});

test('a resumed copy that changes keys warns once', async () => {
  expect((await copy(rename, { written: 5 })).warnings).toEqual([expect.stringContaining('before --resume')]);
});

test('a resumed copy warns when only the run before it changed keys', async () => {
  const { progress } = await copy(rename);
  expect((await copy(keep, { ...progress, written: 5 })).warnings).toHaveLength(1);
});

test('one whole run sees every key, and does not warn', async () => {
  expect((await copy(rename)).warnings).toEqual([]);
});

test('a transform that keeps the keys does not warn', async () => {
  expect((await copy(keep, { shards: 2, written: 5 })).warnings).toEqual([]);
});
