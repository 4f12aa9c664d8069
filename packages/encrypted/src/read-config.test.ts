import { admitsAnyone } from './key-request';
import { checkFitsKms } from './sealer';
import { keyRequestOf, readConfig } from './read-config';

const host = (custom: object, stage = 'dev') => ({ service: 'shop', custom, file: 'serverless.yml', stage });
const ID = '11111111-2222-3333-4444-555555555555';
const ARN = `arn:aws-cn:kms:cn-north-1:123456789012:key/${ID}`;

test.each([
  [undefined, 'alias/dev-shop'],
  ['team/a', 'alias/team/a'],
  ['alias/a', 'alias/a'],
  [ID, ID],
  [ARN, ARN],
])('kmsKeyId %s means %s', (kmsKeyId, id) => {
  expect(keyRequestOf(host({ kmsKeyId })).id).toBe(id);
});

test.each(['a.b', 'aws/ssm', '', 'arn:aws:s3:::bucket'])('kmsKeyId "%s" is refused', (kmsKeyId) => {
  expect(() => keyRequestOf(host({ kmsKeyId }))).toThrow('custom.kmsKeyId');
});

test('faults come together and quote no value', () => {
  const custom = { encrypted: { A: { Ref: 'hunter2' } }, encryption: { mode: 'envelop', alowPlain: [] } };
  expect(() => readConfig(host(custom))).toThrow(
    /^(?!.*hunter2)(?=.*custom\.encrypted\.A)(?=.*"envelope"\?)(?=.*"allowPlain"\?)/s,
  );
  const live = { encrypted: { A: 'a' }, encryption: { live: { A: 'ssm:a', B: 'vault:b' } } };
  expect(() => readConfig(host(live))).toThrow(/live\.A is in custom\.encrypted too.*live\.B must be/s);
});

test('a policy admits anyone when it allows "*" with no condition', () => {
  const statements = [
    { Principal: '*' },
    { Principal: { AWS: ['*'] } },
    { Principal: '*', Condition: {} },
    { Principal: { AWS: 'root' } },
  ];
  expect(statements.map((one) => admitsAnyone({ Statement: [{ Effect: 'Allow', ...one }] }))).toEqual([
    true,
    true,
    false,
    false,
  ]);
});

test('KMS takes 1 to 4096 bytes', () => {
  expect(() => checkFitsKms('A', '')).toThrow('mode: envelope');
  expect(() => checkFitsKms('A', 'é'.repeat(2049))).toThrow('4098 bytes');
  expect(() => checkFitsKms('A', 'é'.repeat(2048))).not.toThrow();
});

test.each([
  [undefined, 'alias/staging-shop'],
  ['pr-1-secrets', 'alias/staging-secrets'],
  ['shared-pr-12', 'alias/shared-pr-12'],
])('for the preview stage pr-1, kmsKeyId %s means %s', (kmsKeyId, id) => {
  expect(keyRequestOf(host({ kmsKeyId, encryption: { inherit: { 'pr-*': 'staging' } } }, 'pr-1')).id).toBe(id);
});
