import { looksSecret, withoutReferences } from './looks-secret';

test.each([
  ['DB_PASSWORD', 'x7'],
  ['stripeApiKey', 'abc'],
  ['PGPASSWORD', 'x7'],
  ['AWS_SECRET_ACCESS_KEY', `/${'aB3'.repeat(13)}`],
  ['DB_PASSWORD', 'my_s3cr3t'],
  ['PIN_SECRET', 12345678],
  ['GITHUB_TOKEN', '${ssm:/token}'],
  ['DATABASE_URL', 'postgres://me:pw@host/db'],
  ['DATABASE_URL', { 'Fn::Sub': 'postgres://me:pw@${Db.Endpoint.Address}/db' }],
  ['DATABASE_URL', { 'Fn::Join': ['', ['postgres://me:', 'pw', '@', { Ref: 'Host' }]] }],
  ['DATABASE_URL', 'postgres://me:pw@#{Db.Endpoint.Address}/db'],
  ['DB_PASSWORD', { 'Fn::If': ['IsProd', { Ref: 'Password' }, 'x7'] }],
  ['CERT', '-----BEGIN RSA PRIVATE KEY-----'],
])('%s looks like a secret', (name, value) => expect(looksSecret(name, value)).toBe(true));

test.each([
  ['KEYBOARD', 'de'],
  ['SORT_KEY', 'sk'],
  ['SECRET_NAME', 'shop/db'],
  ['DB_SECRET', 'arn:aws:secretsmanager:us-east-1:1:secret:db'],
  ['DB_SECRET', { Ref: 'Secret' }],
  ['DB_PASSWORD', '{{resolve:secretsmanager:db}}'],
  ['DATABASE_URL', { 'Fn::Sub': ['postgres://me:${Password}@host', { Password: { Ref: 'Password' } }] }],
  ['DATABASE_URL', { 'Fn::Join': ['', ['postgres://me:', { Ref: 'Password' }, '@host']] }],
  ['DATABASE_URL', 'postgres://me:#{Password}@host'],
  ['DB_PASSWORD', '#{Password}'],
  ['DB_PASSWORD', { 'Fn::Sub': '{{resolve:secretsmanager:${Secret}}}' }],
  ['TOKEN_LIFETIME', '7d'],
  ['API_KEY', 'op://shop/api/key'],
  ['API_KEY', 'your-api-key-here'],
  ['USE_TOKEN', 'true'],
  ['API_KEY', ''],
  ['HOME_URL', 'https://example.com:8443/a@b'],
])('%s=%j does not', (name, value) => expect(looksSecret(name, value)).toBe(false));

test.each([
  ['$OTHER', ''],
  ['${DB_PASSWORD:-}', ''],
  ['${DB_PASSWORD:-hunter2}', 'hunter2'],
  ['redis://:${PASSWORD}@host', 'redis://:@host'],
  ['pa$word', 'pa$word'],
])('%s holds %j by itself', (value, expected) => expect(withoutReferences(value)).toBe(expected));
