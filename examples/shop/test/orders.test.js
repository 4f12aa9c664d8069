// Run it with `node --test`. It needs no AWS account.
const assert = require('node:assert/strict');
const { join } = require('node:path');
const { after, before, beforeEach, test } = require('node:test');
const { start } = require('serverless-stagekit/testing');

let stack;
before(async () => {
  stack = await start({ cwd: join(__dirname, '..'), stage: 'test' });
});
beforeEach(() => stack.reset());
after(() => stack?.stop());

const order = async (id) => (await fetch(`${stack.url}/orders/${id}`)).json();

test('a new order is charged once', async () => {
  const response = await fetch(`${stack.url}/orders?cents=1999`, { method: 'POST' });
  const { id } = await response.json();
  await stack.settled();

  const charges = await stack.invocations('charge');
  assert.equal(charges.length, 1);
  assert.equal(charges[0].event.Records[0].body, id);
  assert.match((await order(id)).signature, /^[\da-f]{64}$/);
});

test('a seeded order is there, and is not charged', async () => {
  await stack.settled();

  assert.deepEqual(await order('first'), { id: 'first', price: '5 EUR' });
  assert.deepEqual(await stack.invocations('charge'), []);
});
