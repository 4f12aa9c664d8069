import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { environmentEvaluator } from './evaluator';
import { IDENTIFIER_PARTS } from './identifiers';

test("the table has every type that needs it, by the CDK's copy of AWS's resource schemas", () => {
  const folder = dirname(require.resolve('@aws-cdk/aws-service-spec/package.json'));
  const { entities } = JSON.parse(gunzipSync(readFileSync(join(folder, 'db.json.gz'))).toString()).schema.resource;
  const expected = entities.flatMap(
    ({ cloudFormationType, primaryIdentifier = [], cfnRefIdentifier = [], attributes, properties }) => {
      const [physical] = cfnRefIdentifier;
      const others = primaryIdentifier.filter((part) => part !== physical);
      const isOnePart = cfnRefIdentifier.length === 1 && others.length > 0 && others.length < primaryIdentifier.length;
      const hasMore = Object.keys(attributes).some((name) => name !== physical);
      return isOnePart && hasMore && others.every((part) => properties[part])
        ? [[cloudFormationType, { physical, property: others.join() }]]
        : [];
    },
  );
  expect(IDENTIFIER_PARTS).toMatchObject(Object.fromEntries(expected));
  expect(expected).toHaveLength(Object.keys(IDENTIFIER_PARTS).length);
});

test("a user pool client is asked for by its pool's id and its own", async () => {
  const rows = [
    { logicalId: 'Pool', type: 'AWS::Cognito::UserPool', physicalId: 'pool-1' },
    { logicalId: 'Client', type: 'AWS::Cognito::UserPoolClient', physicalId: 'client-1' },
  ];
  const lookups = {
    resources: async () => new Map(rows.map((row) => [row.logicalId, row])),
    attribute: async ({ identifier }) => identifier,
  };
  const Resources = {
    Pool: { Type: rows[0].type },
    Client: { Type: rows[1].type, Properties: { UserPoolId: { Ref: 'Pool' } } },
  };
  const { values } = await environmentEvaluator(lookups as never)(
    { A: { 'Fn::GetAtt': ['Client', 'ClientSecret'] } },
    { stackName: 'shop', region: 'us-east-1', template: { Resources } },
  );
  expect(JSON.parse(values.A)).toEqual({ UserPoolId: 'pool-1', ClientId: 'client-1' });
});
