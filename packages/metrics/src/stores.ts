// The service's queues, streams and tables, under their deployed names.
import { deployedStack, type StackResource } from '@stagekit/cloudformation/internal';
import { doubtText, queueKinds } from '@stagekit/cloudformation/internal/dead-letters';
import type { HealthTarget } from '@stagekit/cloudwatch/internal';
import { isRecord, nameOf, valueAt, type Service } from '@stagekit/core/internal';
import type { AwsOptions } from '@stagekit/core/internal/aws';
import type { Deployment } from './deployment.js';
import { textAt } from './settings.js';

export type Stores = Required<Pick<HealthTarget, 'queues' | 'streams' | 'tables'>>;

const [QUEUE, STREAM] = ['AWS::SQS::Queue', 'AWS::Kinesis::Stream'];
const TABLES = ['AWS::DynamoDB::Table', 'AWS::DynamoDB::GlobalTable'];

interface Found extends StackResource {
  logicalId: string;
  /** The resources of its stack's template. */
  written: unknown;
}

/** With those of nested stacks. `configured` stands in for a template that may not be read. */
async function storesIn(
  stackName: string,
  resources: ReadonlyMap<string, StackResource>,
  aws: AwsOptions,
  configured: unknown,
): Promise<Found[]> {
  const own = [...resources].filter(([, { type }]) => [QUEUE, STREAM, ...TABLES].includes(type));
  // Only the template tells a dead-letter queue and a table's indexes, for those that plugins made too.
  const readWritten = async (): Promise<unknown> => {
    try {
      return own.length > 0 ? (await deployedStack(stackName, aws).template()).Resources : undefined;
    } catch (error) {
      if (nameOf(error) !== 'ServerlessError') throw error;
      return configured;
    }
  };
  const nested = [...resources.values()]
    .filter(({ type }) => type === 'AWS::CloudFormation::Stack')
    .map(async ({ physicalId: id }) => storesIn(id, await deployedStack(id, aws).resources(), aws, configured));
  const [written, inner] = await Promise.all([readWritten(), Promise.all(nested)]);
  return [...own.map(([logicalId, resource]) => ({ ...resource, logicalId, written })), ...inner.flat()];
}

/** The last part of a URL or an ARN. */
const nameIn = (id: string): string => id.split(/[/:]/).at(-1) ?? id;

function indexesOf({ written, logicalId }: Found): string[] {
  const indexes = valueAt(written, logicalId, 'Properties', 'GlobalSecondaryIndexes');
  return Array.isArray(indexes) ? indexes.flatMap((index) => textAt(index, 'IndexName') ?? []) : [];
}

/** The queues of other stacks that the functions read. One whose ARN cannot be worked out is left out. */
async function consumedQueues({ functions }: Service, deployment: Deployment): Promise<string[]> {
  const arns = Object.values(functions)
    .flatMap(({ events }) => events ?? [])
    .map((event) => valueAt(event, 'sqs', 'arn') ?? valueAt(event, 'sqs'))
    .filter((arn) => typeof arn === 'string' || (isRecord(arn) && !('Fn::GetAtt' in arn)));
  const resolved = await Promise.allSettled(arns.map((arn) => deployment.resolve(arn, 'The ARN of a queue')));
  return resolved.flatMap((one) => (one.status === 'fulfilled' && one.value ? [nameIn(one.value)] : []));
}

/** The account in a queue's URL. */
const accountIn = (url = ''): string | undefined => /\/(\d{12})\//.exec(url)?.[1];

/** `remark` is told of each queue that may be a dead-letter queue, though it does not count as one. */
export async function findStores(
  service: Service,
  deployment: Deployment,
  remark: (text: string) => void,
): Promise<Stores> {
  const configured = service.resources?.Resources;
  const [found, consumed] = await Promise.all([
    storesIn(deployment.stackName, await deployment.resources(), deployment.aws, configured),
    consumedQueues(service, deployment),
  ]);
  const ofType = (...types: string[]): Found[] => found.filter(({ type }) => types.includes(type));
  const own = ofType(QUEUE).map(({ logicalId, physicalId, written }) => ({
    logicalId,
    deployedName: nameIn(physicalId),
    // Both forms, since a pointer may hold the same unknown parameter as the written name.
    name: [nameIn(physicalId), valueAt(written, logicalId, 'Properties', 'QueueName')],
  }));
  const all = [...consumed.map((name) => ({ logicalId: undefined, deployedName: name, name })), ...own];
  const kinds = queueKinds(all, [configured, ...new Set(found.map(({ written }) => written))], {
    ...deployment.context,
    accountId: accountIn(ofType(QUEUE)[0]?.physicalId),
  });
  const queues = new Map(all.map((queue, at) => [queue.deployedName, { ...queue, kind: kinds[at] }]));
  for (const [name, { kind, logicalId }] of queues) if (kind === 'doubtful') remark(doubtText(name, logicalId));
  return {
    queues: [...queues].map(([name, { kind }]) => ({ name, isDeadLetter: kind === 'deadLetter' })),
    streams: ofType(STREAM).map(({ physicalId }) => ({ name: nameIn(physicalId) })),
    tables: ofType(...TABLES).map((table) => ({ name: nameIn(table.physicalId), indexes: indexesOf(table) })),
  };
}
