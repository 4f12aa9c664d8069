import { withoutEarlierPermissions, withoutSecretRoutes } from './earlier-values';

const holdsSecret = (text: string) => text.includes('today');
const grant = (change: string, more: object) => ({
  change,
  effect: 'Allow',
  principal: 'Role',
  resource: '*',
  ...more,
});
const shown = (...permissions: object[]) => withoutEarlierPermissions(permissions as never, holdsSecret).at(-1);
const coming = grant('gained', { resource: 'arn:aws:s3:::files/today' });

test.each([
  ['arn:aws:s3:::files/yesterday', 'arn:aws:s3:::<earlier value>'],
  [
    'arn:${AWS::Partition}:ssm:eu-west-1:${AWS::AccountId}:a/b',
    'arn:${AWS::Partition}:ssm:eu-west-1:${AWS::AccountId}:<earlier value>',
  ],
  ['${Files.Arn}/yesterday', '<earlier value>'],
  ['${Files.Arn}', '${Files.Arn}'],
  ['*', '*'],
])('beside a new secret, the lost resource %s is shown as %s', (resource, expected) => {
  expect(shown(coming, grant('lost', { resource }))?.resource).toBe(expected);
});

test('without a new secret, a lost resource is shown', () => {
  const resource = 'arn:aws:s3:::files';
  expect(shown(grant('gained', {}), grant('lost', { resource }))?.resource).toBe(resource);
});

test('a denial that goes counts as gained, and is hidden too', () => {
  const deny = (change: string, resource: string) => grant(change, { effect: 'Deny', resource });
  expect(shown(deny('lost', 'today'), deny('gained', 'yesterday'))?.resource).toBe('<earlier value>');
});

test('an earlier principal is hidden', () => {
  const of = (change: string, name: string) => grant(change, { principal: `arn:aws:iam::1:role/${name}` });
  expect(shown(of('gained', 'today'), of('lost', 'yesterday'))?.principal).toBe('arn:aws:iam::1:<earlier value>');
});

test('an earlier ARN in a condition is hidden', () => {
  const on = (change: string, name: string) =>
    grant(change, { condition: JSON.stringify({ ArnLike: { 'aws:SourceArn': `arn:aws:s3:::${name}` } }) });
  expect(shown(on('gained', 'today'), on('lost', 'yesterday'))?.condition).toContain('"arn:aws:s3:::<earlier value>"');
});

test("a route's earlier path is hidden, and so are the logical ids that spell a path", () => {
  const route = (action: string, word: string) => ({
    action,
    type: 'AWS::ApiGatewayV2::Route',
    logicalId: `HttpApiRoutePost${word}`,
    route: `POST /${word}`,
  });
  expect(
    withoutSecretRoutes([route('create', 'today'), route('delete', 'yesterday')] as never, holdsSecret),
  ).toMatchObject([
    { logicalId: 'HttpApiRoute<hidden>' },
    { logicalId: 'HttpApiRoute<hidden>', route: 'POST /<earlier value>' },
  ]);
});
