import { emptyPlan } from '../plan/types';
import { putEvent, schedulesOf } from './bus';
import type { Context, Message } from './context';

const QUEUE = 'arn:aws:sqs:eu-west-1:123456789012:ticks';
const bus = (name: string) => `arn:aws:events:eu-west-1:123456789012:event-bus/${name}`;

const contextOf = (rules: object[], send: (arn: string, message: Message) => unknown) =>
  ({ plan: () => ({ ...emptyPlan('eu-west-1'), rules }), aws: { region: 'eu-west-1' }, send }) as unknown as Context;

test("a schedule sends EventBridge's event to its targets", async () => {
  const send = jest.fn();
  const rules = [{ name: 'tick', bus: 'default', schedule: 'rate(1 hour)', targets: [{ arn: QUEUE }] }];
  await schedulesOf(contextOf(rules, send))[0].fire(0);
  expect(send.mock.calls.map(([arn, { body }]) => [arn, JSON.parse(body)])).toMatchObject([
    [QUEUE, { source: 'aws.events', time: '1970-01-01T00:00:00Z', resources: [expect.stringMatching(/:rule\/tick$/)] }],
  ]);
});

test('two buses that target each other pass an event on once', async () => {
  const rule = (from: string, to: string) => ({
    name: from,
    bus: from,
    pattern: { a: [1] },
    targets: [{ arn: bus(to) }],
  });
  const send = jest.fn((arn, { body, hops }) => putEvent(arn.split('/')[1], JSON.parse(body), context, hops));
  const context: Context = contextOf([rule('one', 'two'), rule('two', 'one')], send);
  await putEvent('one', { a: 1 }, context);
  expect(send).toHaveBeenCalledTimes(1);
});
