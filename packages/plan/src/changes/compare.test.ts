import fc from 'fast-check';
import { statusFaults, updateFaults } from '../check/updates';
import { flatten } from '../stacks/flatten';
import { HiddenValues, parametersAcrossDeploy } from '../stacks/parameters';
import { compare } from './compare';
import { permissionChanges } from './permissions';

const resource = (type, Properties = {}, more = {}) => ({ Type: `AWS::${type}`, Properties, ...more });
const queue = (properties?, more?) => resource('SQS::Queue', properties, more);
const topic = (TopicName, DisplayName?) => resource('SNS::Topic', { TopicName, DisplayName });
const stored = (Value, Name?) => resource('SSM::Parameter', { Type: 'String', Value, Name });
const table = (key = 'id', type = 'S', properties = {}, more?) =>
  resource(
    'DynamoDB::Table',
    {
      AttributeDefinitions: [{ AttributeName: key, AttributeType: type }],
      KeySchema: [{ AttributeName: key }],
      ...properties,
    },
    more,
  );
/** Its template stands in the place of its address. */
const nested = (template, Parameters?, more?) =>
  resource('CloudFormation::Stack', { TemplateURL: JSON.stringify(template), Parameters }, more);

const sourceOf = (template) => ({ template, nested: async (_id, url) => sourceOf(JSON.parse(url)) });

/** `given` holds the values of a template's parameters. */
async function compared(before, after) {
  const place = { stackName: 'shop-dev', region: 'us-east-1', accountId: '111122223333', hidden: new HiddenValues() };
  const flat = ({ given = {}, ...template }) => flatten(sourceOf(template), given, place);
  return compare(await flat(before), await flat(after));
}
const changesOf = async (before, after) => (await compared({ Resources: before }, { Resources: after })).changes;
const actionsOf = ({ changes }) => Object.fromEntries(changes.map(({ logicalId, action }) => [logicalId, action]));

// The updates for which AWS answered "Replacement: True" in the change sets that the LocalStack project recorded
// (localstack/localstack at 8b9a79f, Apache 2.0), restated with inputs of our own.
describe('as recorded on AWS', () => {
  const name = { Ref: 'Name' };
  const follower = stored({ 'Fn::GetAtt': ['News', 'TopicName'] });
  const byParameter = (Default?, value?, others = {}) => ({
    Parameters: { Name: { Type: 'String', Default } },
    Resources: { News: topic(name), ...others },
    given: { Name: value },
  });
  const byMapping = (key, value?) => ({
    Parameters: value && { Name: { Type: 'String' } },
    Mappings: { Names: { topics: { first: 'a', second: 'b' } } },
    Resources: { News: topic({ 'Fn::FindInMap': ['Names', 'topics', key] }), Follower: follower },
    given: { Name: value },
  });
  const both = (make) => [make('a'), make('b')];
  const zone = { 'Fn::FindInMap': ['Zones', { Ref: 'AWS::Partition' }, 'id'] };
  const alone = { News: 'replace' };
  const followed = { News: 'replace', Follower: 'update' };

  test.each([
    ['a new name', both((word) => ({ Resources: { News: topic(word) } })), alone],
    [
      'a new name that an attribute hands on',
      both((word) => ({ Resources: { News: topic(word), Follower: follower } })),
      followed,
    ],
    [
      'a new name that a Ref hands on',
      both((word) => ({ Resources: { News: topic(word, word), Follower: topic('f', { Ref: 'News' }) } })),
      followed,
    ],
    [
      'a new name beside another attribute',
      both((word) => ({
        Resources: { News: topic(word, word), Follower: topic('f', { 'Fn::GetAtt': ['News', 'DisplayName'] }) },
      })),
      followed,
    ],
    [
      'a new name beside an attribute that stays',
      both((word) => ({
        Resources: { News: stored('same', word), Follower: stored({ 'Fn::GetAtt': ['News', 'Value'] }) },
      })),
      followed,
    ],
    [
      'a new name beside a mapping by partition',
      both((word) => ({ Mappings: { Zones: { aws: { id: 'Z1' } } }, Resources: { News: topic(word, zone) } })),
      alone,
    ],
    ['a new default', both((word) => byParameter(word)), alone],
    ['a default in place of a given value', [byParameter(undefined, 'a'), byParameter('b')], alone],
    ['a given value in place of a default', [byParameter('a'), byParameter(undefined, 'b')], alone],
    ['a new default under a new given value', both((word) => byParameter(`default-${word}`, word)), alone],
    ['a new given value', both((word) => byParameter(undefined, word, { Follower: follower })), followed],
    ['another key of a mapping', [byMapping('first'), byMapping('second')], followed],
    ['another key of a mapping, given as a parameter', [byMapping(name, 'first'), byMapping(name, 'second')], followed],
  ])('%s replaces the resource', async (_, [before, after], expected) => {
    expect(actionsOf(await compared(before, after))).toEqual(expected);
  });
});

// "Update requires: Replacement" in the CloudFormation User Guide.
describe("as AWS's documentation says", () => {
  const documented = {
    'DynamoDB::Table': 'ImportSourceSpecification KeySchema TableName',
    'DynamoDB::GlobalTable': 'KeySchema LocalSecondaryIndexes TableName',
    'S3::Bucket': 'BucketName ObjectLockEnabled',
    'SQS::Queue': 'FifoQueue QueueName',
    'Kinesis::Stream': 'Name',
    'RDS::DBInstance':
      'CharacterSetName CustomIAMInstanceProfile DBInstanceIdentifier DBName DBSubnetGroupName KmsKeyId MasterUsername ' +
      'NcharCharacterSetName PerformanceInsightsKMSKeyId Port SourceRegion StorageEncrypted Timezone',
    'RDS::DBCluster':
      'AvailabilityZones DatabaseName DBClusterIdentifier DBSubnetGroupName DBSystemId EngineMode KmsKeyId ' +
      'PubliclyAccessible RestoreToTime RestoreType SnapshotIdentifier SourceDBClusterIdentifier SourceRegion ' +
      'StorageEncrypted UseLatestRestorableTime',
    'DocDB::DBCluster':
      'AvailabilityZones DBClusterIdentifier DBSubnetGroupName KmsKeyId MasterUsername SnapshotIdentifier StorageEncrypted',
    'Neptune::DBCluster':
      'AvailabilityZones DBClusterIdentifier DBSubnetGroupName KmsKeyId SnapshotIdentifier StorageEncrypted',
    'Redshift::Cluster':
      'ClusterIdentifier ClusterSubnetGroupName DBName MasterUsername OwnerAccount SnapshotIdentifier',
    'OpenSearchService::Domain': 'DomainName',
    'EFS::FileSystem': 'AvailabilityZoneName Encrypted KmsKeyId PerformanceMode',
    'FSx::FileSystem': 'BackupId FileSystemType FileSystemTypeVersion KmsKeyId SecurityGroupIds SubnetIds',
    'KMS::Key': 'KeySpec KeyUsage MultiRegion',
  };
  const edited = (type, property) =>
    changesOf({ One: resource(type, { [property]: 'a' }) }, { One: resource(type, { [property]: 'b' }) });

  test.each(Object.entries(documented))('each replacing property of %s loses its data', async (type, properties) => {
    for (const property of properties.split(' ')) {
      expect(await edited(type, property)).toMatchObject([{ action: 'replace', losesData: true, causes: [property] }]);
    }
  });

  test.each([
    ['DynamoDB::Table', 'GlobalSecondaryIndexes'],
    ['S3::Bucket', 'VersioningConfiguration'],
    ['SQS::Queue', 'VisibilityTimeout'],
    ['Kinesis::Stream', 'ShardCount'],
    ['Cognito::UserPool', 'Policies'],
    ['RDS::DBInstance', 'DBInstanceClass'],
    ['KMS::Key', 'KeyPolicy'],
  ])('%s keeps its data when %s changes', async (type, property) => {
    expect(await edited(type, property)).toMatchObject([{ action: 'update', losesData: false }]);
  });

  test('a conditional replacement is a loss', async () => {
    expect(await edited('RDS::DBInstance', 'Engine')).toMatchObject([
      { action: 'replace', conditional: true, losesData: true },
    ]);
  });

  test("a key's new type replaces a table", async () => {
    expect(await changesOf({ Orders: table() }, { Orders: table('id', 'N') })).toMatchObject([
      { action: 'replace', causes: ['AttributeDefinitions'] },
    ]);
  });

  test('a further attribute, as for a new index, does not', async () => {
    const AttributeDefinitions = [
      { AttributeName: 'day', AttributeType: 'N' },
      ...table().Properties.AttributeDefinitions,
    ];
    expect(await changesOf({ Orders: table() }, { Orders: table('id', 'S', { AttributeDefinitions }) })).toMatchObject([
      { action: 'update' },
    ]);
  });
});

describe('a replacement spreads', () => {
  const attribute = { 'Fn::GetAtt': ['News', 'TopicName'] };
  test.each([
    ['Fn::Sub', { 'Fn::Sub': '${News.TopicName}-inbox' }],
    ["Fn::Sub's variables", { 'Fn::Sub': ['${name}-inbox', { name: attribute }] }],
    ['Fn::Join', { 'Fn::Join': ['-', [attribute, 'inbox']] }],
    ['Fn::If', { 'Fn::If': ['Always', attribute, 'other'] }],
    ['Fn::Select and Fn::Split', { 'Fn::Select': [5, { 'Fn::Split': [':', { Ref: 'News' }] }] }],
    ['Fn::Base64', { 'Fn::Base64': attribute }],
  ])('through %s', async (_, QueueName) => {
    const template = (name) => ({
      Conditions: { Always: { 'Fn::Equals': [1, 1] } },
      Resources: {
        Last: queue({ QueueName: { 'Fn::GetAtt': 'Inbox.QueueName' } }),
        Inbox: queue({ QueueName }),
        News: topic(name),
      },
    });
    expect(actionsOf(await compared(template('a'), template('b')))).toEqual({
      News: 'replace',
      Inbox: 'replace',
      Last: 'replace',
    });
  });

  test('as a conditional one, from a conditional one', async () => {
    const resources = (Engine) => ({
      Db: resource('RDS::DBInstance', { Engine }),
      Inbox: queue({ QueueName: { Ref: 'Db' } }),
    });
    expect((await changesOf(resources('mysql'), resources('mariadb')))[1]).toMatchObject({
      logicalId: 'Inbox',
      conditional: true,
    });
  });

  test('out of one nested stack and into another', async () => {
    const resources = (name) => ({
      First: nested({ Resources: { News: topic(name) }, Outputs: { Name: { Value: attribute } } }),
      Second: nested(
        { Parameters: { Name: { Type: 'String' } }, Resources: { Inbox: queue({ QueueName: { Ref: 'Name' } }) } },
        { Name: { 'Fn::GetAtt': ['First', 'Outputs.Name'] } },
      ),
    });
    expect(actionsOf({ changes: await changesOf(resources('a'), resources('b')) })).toEqual({
      'First/News': 'replace',
      'Second/Inbox': 'replace',
    });
  });
});

describe('data', () => {
  const retain = { DeletionPolicy: 'Retain' };
  test.each([
    ['is lost with a deleted table', { Orders: table() }, {}, true],
    ['is kept by a deployed DeletionPolicy', { Orders: table('id', 'S', {}, retain) }, {}, false],
    [
      'is not kept by a DeletionPolicy in a replacement',
      { Orders: table() },
      { Orders: table('pk', 'S', {}, retain) },
      true,
    ],
    [
      'is kept by an UpdateReplacePolicy',
      { Orders: table() },
      { Orders: table('pk', 'S', {}, { UpdateReplacePolicy: 'Retain' }) },
      false,
    ],
    [
      'is not kept by an UpdateReplacePolicy in a deletion',
      { Orders: queue({}, { UpdateReplacePolicy: 'Retain' }) },
      {},
      true,
    ],
    ['counts as lost when only a snapshot stays', { Db: resource('RDS::DBCluster') }, {}, true],
    ["is not an Aurora instance's", { Db: resource('RDS::DBInstance', { DBClusterIdentifier: 'main' }) }, {}, false],
    ['is lost with a deleted nested stack', { Storage: nested({ Resources: { Orders: table() } }) }, {}, true],
    [
      'is kept with a retained nested stack',
      { Storage: nested({ Resources: { Orders: table() } }, {}, retain) },
      {},
      false,
    ],
    [
      'is lost by a move into a nested stack',
      { Orders: table() },
      { Storage: nested({ Resources: { Orders: table() } }) },
      true,
    ],
    [
      'is lost by a name that differs only as text',
      { Jobs: queue({ QueueName: '1.10' }) },
      { Jobs: queue({ QueueName: '1.1' }) },
      true,
    ],
  ])('%s', async (_, before, after, isLost) => {
    expect((await changesOf(before, after)).some(({ losesData }) => losesData)).toBe(isLost);
  });

  test('is lost by a new logical id, which is named', async () => {
    expect(await changesOf({ Carts: table() }, { Baskets: table() })).toContainEqual(
      expect.objectContaining({ logicalId: 'Carts', losesData: true, renamedTo: 'Baskets' }),
    );
  });

  test('may be lost by a new condition that only AWS can work out', async () => {
    const after = {
      Parameters: { Switch: { Type: 'AWS::SSM::Parameter::Value<String>', Default: '/switch' } },
      Conditions: { IsOn: { 'Fn::Equals': [{ Ref: 'Switch' }, 'on'] } },
      Resources: { Jobs: queue({}, { Condition: 'IsOn' }) },
    };
    expect((await compared({ Resources: { Jobs: queue() } }, after)).changes).toMatchObject([
      { action: 'delete', conditional: true, losesData: true },
    ]);
    expect((await compared(after, after)).changes).toEqual([]);
  });
});

describe('nothing changes', () => {
  test.each([
    ['when a number becomes its text', { DelaySeconds: 5 }, { DelaySeconds: '5' }],
    ['when AWS has put "?" for a letter', { Tags: [{ Value: 'Caf?' }] }, { Tags: [{ Value: 'Café' }] }],
    [
      "when an account's number becomes a reference",
      { QueueName: 'q-111122223333' },
      { QueueName: { 'Fn::Sub': 'q-${AWS::AccountId}' } },
    ],
  ])('%s', async (_, before, after) => {
    expect(await changesOf({ Jobs: queue(before) }, { Jobs: queue(after) })).toEqual([]);
  });

  test('between any template and itself', async () => {
    const leaf = fc.oneof(fc.jsonValue({ maxDepth: 1 }), fc.constantFrom('Jobs', '${Jobs}', 'Jobs.Arn'));
    const names = fc.constantFrom(
      'Ref',
      ...'Sub Join If Select Split GetAtt FindInMap Cidr'.split(' ').map((name) => `Fn::${name}`),
    );
    const { node } = fc.letrec((tie) => ({
      node: fc.oneof(
        { maxDepth: 4 },
        leaf,
        fc.array(tie('node'), { maxLength: 3 }),
        fc.tuple(names, tie('node')).map(([name, value]) => ({ [name]: value })),
      ),
    }));
    const holds = async (value) =>
      expect(await changesOf({ Jobs: queue({ QueueName: value }) }, { Jobs: queue({ QueueName: value }) })).toEqual([]);
    await fc.assert(
      fc.asyncProperty(node, async (value) => void (await holds(value))),
      { seed: 1, numRuns: 500 },
    );
  });

  test('in a NoEcho parameter whose deployed value AWS hides', () => {
    expect(parametersAcrossDeploy({ Pin: '****', Size: '1' }, { Pin: '1234', Size: null })).toEqual({
      before: { Pin: '1234', Size: '1' },
      after: { Pin: '1234', Size: '1' },
    });
  });
});

describe('CloudFormation refuses', () => {
  const named = { TableName: 'orders' };
  test.each([
    ['replacement-keeps-name', { Orders: table('id', 'S', named) }, { Orders: table('pk', 'S', named) }],
    ['name-taken', { Orders: table('id', 'S', named) }, { Sales: table('id', 'S', named) }],
    ['type-changed', { Orders: table() }, { Orders: queue() }],
  ])('what %s reports', async (rule, before, after) => {
    expect(updateFaults(await compared({ Resources: before }, { Resources: after }))).toMatchObject([
      { rule, severity: 'error' },
    ]);
  });

  test('no replacement that changes the name too', async () => {
    const after = { Orders: table('pk', 'S', { TableName: 'orders-2' }) };
    expect(
      updateFaults(await compared({ Resources: { Orders: table('id', 'S', named) } }, { Resources: after })),
    ).toEqual([]);
  });
});

test.each([
  ['UPDATE_ROLLBACK_COMPLETE', []],
  ['UPDATE_IN_PROGRESS', ['warning']],
  ['UPDATE_FAILED', ['warning']],
  ['ROLLBACK_COMPLETE', ['error']],
  ['UPDATE_ROLLBACK_FAILED', ['error']],
])('a stack in the state %s gives %j', (status, severities) => {
  expect(statusFaults(status).map(({ severity }) => severity)).toEqual(severities);
});

test('a nested stack that gets a condition which only AWS can decide may lose its table', async () => {
  const storage = (more?) => ({
    Parameters: { Tier: { Type: 'String' } },
    Conditions: { IsPaid: { 'Fn::Equals': [{ Ref: 'Tier' }, 'paid'] } },
    Resources: { Storage: nested({ Resources: { Orders: table() } }, undefined, more) },
  });
  const conditional = storage({ Condition: 'IsPaid' });
  expect((await compared(storage(), conditional)).changes).toContainEqual(
    expect.objectContaining({ logicalId: 'Storage/Orders', action: 'delete', conditional: true, losesData: true }),
  );
  expect((await compared(conditional, conditional)).changes).toEqual([]);
});

describe('permissions', () => {
  const role = (...Statement) => ({
    Resources: { Worker: resource('IAM::Role', { Policies: [{ PolicyName: 'own', PolicyDocument: { Statement } }] }) },
  });
  const allow = (Action, Resource: unknown = '*') => ({ Effect: 'Allow', Action, Resource });
  const between = async (before, after) => permissionChanges(await compared(before, after));

  test('are compared action by action', async () => {
    expect(
      await between(role(allow(['s3:GetObject', 's3:PutObject'])), role(allow(['s3:GetObject', 's3:DeleteObject']))),
    ).toEqual([
      { change: 'gained', principal: 'Worker', effect: 'Allow', actions: ['s3:DeleteObject'], resource: '*' },
      { change: 'lost', principal: 'Worker', effect: 'Allow', actions: ['s3:PutObject'], resource: '*' },
    ]);
  });

  test('do not change when a statement is split', async () => {
    expect(
      await between(role(allow(['s3:GetObject', 's3:PutObject'])), role(allow('s3:PutObject'), allow('s3:GetObject'))),
    ).toEqual([]);
  });

  test('are gained when a Deny goes', async () => {
    expect(await between(role({ ...allow('s3:*'), Effect: 'Deny' }), role())).toMatchObject([
      { change: 'gained', effect: 'Deny' },
    ]);
  });

  test('hold no part of a NoEcho value', async () => {
    const part = { 'Fn::Select': [1, { 'Fn::Split': [':', { Ref: 'Pin' }] }] };
    const after = {
      ...role(allow('s3:GetObject', part)),
      Parameters: { Pin: { Type: 'String', NoEcho: true, Default: 'user:hunter2' } },
    };
    const shown = JSON.stringify(await between(role(), after));
    expect(shown).toContain('Pin');
    expect(shown).not.toContain('hunter2');
  });
});
