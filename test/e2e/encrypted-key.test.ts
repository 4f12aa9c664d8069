// The KMS key and the reuse of ciphertexts, in this process against the emulator.
import { KMS } from '@aws-sdk/client-kms';
import { kmsCipher } from '../../packages/encrypted/src/aws/kms-cipher';
import { findOrCreateKey } from '../../packages/encrypted/src/aws/key';
import { envelopeSealer, kmsSealer } from '../../packages/encrypted/src/sealer';
import { createService, errorAnswer } from '../bed';

async function account() {
  const { aws } = await createService({ aws: true });
  const kms = aws.client(KMS);
  const log = { notice: jest.fn(), warning: jest.fn() };
  const find = (request = {}) =>
    findOrCreateKey(aws.options(), { id: 'alias/dev-shop', description: '', tags: {}, ...request }, log);
  const states = async () => {
    const described = (await kms.listKeys()).Keys!.map(({ KeyId }) => kms.describeKey({ KeyId }));
    return (await Promise.all(described)).map(({ KeyMetadata }) => KeyMetadata!.KeyState).sort();
  };
  const deny = (action: string) =>
    aws.intercept((call) => call.action === action && errorAnswer(call, 'AccessDeniedException'));
  return { aws, kms, log, find, states, deny };
}

test('the key is made once, with rotation, tags and policy, and is found by alias, id and ARN', async () => {
  const { aws, kms, log, find, states } = await account();
  const Statement = [
    { Effect: 'Allow', Principal: { AWS: ['{aws::accountId}', '*'] }, Action: 'kms:*', Resource: '*' },
  ];
  const KeyId = await find({ tags: { team: 'payments' }, policy: { Statement } });
  expect([await find(), await find({ id: KeyId }), await find({ id: KeyId.split('/')[1] })]).toEqual([
    KeyId,
    KeyId,
    KeyId,
  ]);
  expect(await states()).toEqual(['Enabled']);
  expect((await kms.getKeyRotationStatus({ KeyId })).KeyRotationEnabled).toBe(true);
  expect((await kms.listResourceTags({ KeyId })).Tags).toEqual([{ TagKey: 'team', TagValue: 'payments' }]);
  expect((await kms.getKeyPolicy({ KeyId, PolicyName: 'default' })).Policy).toContain(`["${aws.id}","*"]`);
  expect(log.warning).toHaveBeenCalledWith(expect.stringContaining('every AWS account'));
});

test('a key that is disabled, awaiting deletion, unknown by id or (injected) denied leads to no other', async () => {
  const { kms, find, states, deny } = await account();
  const [, KeyId] = (await find()).split('/');
  await kms.disableKey({ KeyId });
  await expect(find()).rejects.toThrow('"alias/dev-shop" is disabled');
  await kms.scheduleKeyDeletion({ KeyId, PendingWindowInDays: 7 });
  await expect(find()).rejects.toThrow('awaiting deletion');
  await expect(find({ id: '11111111-2222-3333-4444-555555555555' })).rejects.toThrow('does not exist');
  deny('DescribeKey');
  await expect(find()).rejects.toThrow('Allow kms:DescribeKey');
  expect(await states()).toHaveLength(1);
});

test("the loser of the alias race uses the winner's key and gives up its own", async () => {
  const { aws, kms, find, states } = await account();
  const winner = (await kms.createKey()).KeyMetadata!.Arn;
  aws.intercept(async (call) => {
    if (call.action === 'CreateAlias') await kms.createAlias({ AliasName: 'alias/dev-shop', TargetKeyId: winner });
    return undefined;
  });
  expect(await find()).toBe(winner);
  expect(await states()).toEqual(['Enabled', 'PendingDeletion']);
  expect((await kms.describeKey({ KeyId: winner })).KeyMetadata!.KeyState).toBe('Enabled');
});

test('an injected AlreadyExists for its own alias does not make a run delete its key', async () => {
  const { aws, find, states } = await account();
  aws.intercept(
    async (call, forward) =>
      call.action === 'CreateAlias' && (await forward(call)) && errorAnswer(call, 'AlreadyExistsException'),
  );
  await find();
  expect(await states()).toEqual(['Enabled']);
});

test('a new key that injected answers do not find at first is waited for', async () => {
  const { aws, find } = await account();
  const late = new Set(['EnableKeyRotation', 'CreateAlias', 'Encrypt', 'GenerateDataKey']);
  aws.intercept((call) => late.delete(call.action) && errorAnswer(call, 'NotFoundException'));
  const cipher = kmsCipher(aws.options(), await find());
  await cipher.generateDataKey({});
  expect(String(await cipher.decrypt(await cipher.encrypt('text')))).toBe('text');
  expect(late.size).toBe(0);
});

test.each(['EnableKeyRotation', 'CreateAlias'])(
  'an injected refusal of %s leaves no billed key behind',
  async (action) => {
    const { find, states, deny } = await account();
    deny(action);
    await expect(find()).rejects.toThrow(`Allow kms:${action}`);
    expect(await states()).toEqual(['PendingDeletion']);
  },
);

test.each([
  ['kms', kmsSealer],
  ['envelope', envelopeSealer],
] as const)(
  'in %s mode a ciphertext is kept, unless the value or key changed or an injected answer denies Decrypt',
  async (_mode, start) => {
    const { aws, find, deny } = await account();
    const onUnreadable = jest.fn();
    const ship = async (arn: string, values: Record<string, string>, deployed: Record<string, string>[]) => {
      const sealer = await start({
        cipher: kmsCipher(aws.options(), arn),
        deployed,
        onUnreadable,
      });
      const STAGEKIT_SECRETS = JSON.stringify({ version: 1, ...sealer.header, names: ['A', 'B'] });
      return { A: await sealer.seal('A', values.A), B: await sealer.seal('B', values.B), STAGEKIT_SECRETS };
    };
    const [arn, values] = [await find(), { A: 'a', B: 'b' }];
    const first = await ship(arn, values, [{ A: 'deployed in the clear' }]);
    expect(aws.calls.map((call) => call.action)).not.toContain('Decrypt');
    expect(await ship(arn, { ...values, B: 'new' }, [first])).toEqual({
      ...first,
      B: expect.not.stringContaining(first.B),
    });
    expect((await ship(await find({ id: 'alias/other' }), values, [first])).A).not.toBe(first.A);
    expect(onUnreadable).not.toHaveBeenCalled();
    deny('Decrypt');
    expect((await ship(arn, values, [first])).A).not.toBe(first.A);
    expect(onUnreadable).toHaveBeenCalled();
  },
);
