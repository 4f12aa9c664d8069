// How the streams of DynamoDB and of Kinesis differ.
import { StagekitError } from '@stagekit/core/internal';
import { arnOf, nameIn, serviceIn } from '../arns.js';
import { jsonOrUndefined } from '../front/call.js';
import type { Client, JsonApi } from '../front/client.js';

export interface StreamRecord {
  sequenceNumber: string;
  /** In milliseconds. */
  arrivedAt: number;
  /** As the function gets it. */
  record: object;
  /** As a filter sees it. */
  view: () => unknown;
}

/** One stream on its engine. */
export interface Stream {
  api: JsonApi;
  /** What a call names it by. Readers whose streams differ in this have different records. */
  identity: Record<string, string>;
  /** GetShardIterator's name for a position. */
  positionKey: string;
  /** The key of the batch's description in a report of failure. */
  reportKey: string;
  recordOf(raw: object, shardId: string): StreamRecord;
}

/** Under this key, a write wakes the stream's readers. */
export const streamKey = (service: string, nameOrArn: string): string => `${service} ${nameIn(nameOrArn)}`;

interface Change {
  dynamodb: { SequenceNumber: string; ApproximateCreationDateTime: number };
}

async function tableStream(aws: Client, arn: string): Promise<Stream> {
  const TableName = nameIn(arn);
  const { Table } = await aws.json<{ Table: { LatestStreamArn?: string } }>('dynamodb', 'DescribeTable', { TableName });
  if (!Table.LatestStreamArn) throw new StagekitError('LOCAL_NO_STREAM', `The table ${TableName} has no stream.`);
  return {
    api: 'streams',
    identity: { StreamArn: Table.LatestStreamArn },
    positionKey: 'SequenceNumber',
    reportKey: 'DDBStreamBatchInfo',
    recordOf(raw) {
      const { dynamodb } = raw as Change;
      const seconds = Math.floor(dynamodb.ApproximateCreationDateTime);
      const change = { ...dynamodb, ApproximateCreationDateTime: seconds };
      const record = { ...raw, awsRegion: aws.region, dynamodb: change, eventSourceARN: arn };
      return { sequenceNumber: dynamodb.SequenceNumber, arrivedAt: seconds * 1000, record, view: () => record };
    },
  };
}

interface Put {
  SequenceNumber: string;
  ApproximateArrivalTimestamp: number;
  PartitionKey: string;
  Data: string;
}

const kinesisStream = ({ region }: Client, arn: string): Stream => ({
  api: 'kinesis',
  identity: { StreamName: nameIn(arn) },
  positionKey: 'StartingSequenceNumber',
  reportKey: 'KinesisBatchInfo',
  recordOf(raw, shardId) {
    const { SequenceNumber: sequenceNumber, ApproximateArrivalTimestamp: seconds, PartitionKey, Data } = raw as Put;
    const kinesis = {
      kinesisSchemaVersion: '1.0',
      partitionKey: PartitionKey,
      sequenceNumber,
      data: Data,
      approximateArrivalTimestamp: Math.round(seconds * 1000) / 1000,
    };
    const record = {
      kinesis,
      eventSource: 'aws:kinesis',
      eventVersion: '1.0',
      eventID: `${shardId}:${sequenceNumber}`,
      eventName: 'aws:kinesis:record',
      invokeIdentityArn: arnOf(region, 'iam', 'role/local').replace(`:${region}:`, '::'),
      awsRegion: region,
      eventSourceARN: arn,
    };
    const view = (): object => ({ ...kinesis, data: jsonOrUndefined(Buffer.from(Data, 'base64').toString()) });
    return { sequenceNumber, arrivedAt: seconds * 1000, record, view };
  },
});

export const openStream = async (aws: Client, arn: string): Promise<Stream> =>
  serviceIn(arn) === 'dynamodb' ? tableStream(aws, arn) : kinesisStream(aws, arn);
