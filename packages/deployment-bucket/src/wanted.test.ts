import { bucketRequestOf, type BucketRequest } from './wanted.js';

function request(options: unknown, bucket: object = {}, name: unknown = 'shop', warn = jest.fn()) {
  const provider = { name: 'aws', deploymentBucket: name, deploymentBucketObject: bucket };
  return bucketRequestOf(
    { provider, custom: { deploymentBucket: options } },
    { file: 'serverless.yml', warn },
  ) as BucketRequest;
}

test("the framework's own settings apply only to a new bucket", () => {
  const { ofExisting, ofNew } = request(undefined, { versioning: true, blockPublicAccess: true, tags: { n: 1 } });
  expect(ofExisting).toEqual({});
  expect(ofNew).toEqual({ blockPublicAccess: true, someEncryption: true, versioning: true, tags: { n: '1' } });
});

test('settings are read as people write them', () => {
  const tags = [
    { Key: 'n', Value: 0 },
    { Key: 'b', Value: false },
    { Key: 'unset', Value: null },
  ];
  const options = {
    versioning: 'false',
    accelerate: null,
    owner: 111122223333,
    policy: '\uFEFF {"Statement":[]}\r\n',
    tags,
  };
  const { owner, ofExisting } = request(options, { accessLog: { bucket: 'logs' } });
  expect(owner).toBe('111122223333');
  expect(ofExisting).toEqual({
    versioning: false,
    policy: { Statement: [] },
    tags: { n: '0', b: 'false' },
    accessLog: { bucket: 'logs' },
  });
});

test('nothing is ordered without a name or when disabled, and a name under our key is no setting', () => {
  expect([request({}, {}, null), request({ enabled: 'false', tags: 5 })]).toEqual(['unnamed', 'disabled']);
  expect(request('shop').ofExisting).toEqual({});
});

test('an unknown key only warns', () => {
  const warn = jest.fn();
  request({ versoning: true }, {}, 'shop', warn);
  expect(warn.mock.calls).toEqual([[expect.stringContaining('Did you mean "versioning"?')]]);
});

test('faults come together', () => {
  const failing = () =>
    request({ owner: 'ops', policy: '{', expireNoncurrentDays: true }, { serverSideEncryption: 'x' });
  for (const key of ['owner must', 'policy is text', 'expireNoncurrentDays must', 'serverSideEncryption must']) {
    expect(failing).toThrow(key);
  }
});

test.each([
  ['Shop_Dev', 'lowercase'],
  ['ab', '3 to 63'],
  ['a'.repeat(64), '3 to 63'],
  ['shop-', 'ends with'],
  ['a..b', 'two dots'],
  ['10.0.0.1', 'IP address'],
  ['false', 'write null'],
])('the name %s is refused', (name, rule) => {
  expect(() => request({}, {}, name)).toThrow(rule);
});
