// Every type that is local. A new one is a row here, and a file.
import { bucket, bucketKeeper, bucketNotification } from './bucket.js';
import { bus, busKeeper } from './bus.js';
import { eventInvokeConfig, lambdaFunction } from './function.js';
import { mapping } from './mapping.js';
import { parameter, parameterKeeper } from './parameter.js';
import { queue, queueKeeper } from './queue.js';
import { rule, ruleKeeper } from './rule.js';
import { secret, secretKeeper } from './secret.js';
import { stream, streamKeeper } from './stream.js';
import { table, tableKeeper } from './table.js';
import { subscription, topic, topicKeeper } from './topic.js';
import type { Keeper, ResourceType } from './type.js';

/** A type without a keeper is wiring, which we do ourselves. */
const TYPES = new Map<string, [ResourceType, Keeper?]>([
  ['AWS::DynamoDB::GlobalTable', [table]],
  ['AWS::DynamoDB::Table', [table, tableKeeper]],
  ['AWS::Events::EventBus', [bus, busKeeper]],
  ['AWS::Events::Rule', [rule, ruleKeeper]],
  ['AWS::Kinesis::Stream', [stream, streamKeeper]],
  ['AWS::Lambda::EventInvokeConfig', [eventInvokeConfig]],
  ['AWS::Lambda::EventSourceMapping', [mapping]],
  ['AWS::Lambda::Function', [lambdaFunction]],
  ['AWS::S3::Bucket', [bucket, bucketKeeper]],
  ['AWS::SecretsManager::Secret', [secret, secretKeeper]],
  ['AWS::SNS::Subscription', [subscription]],
  ['AWS::SNS::Topic', [topic, topicKeeper]],
  ['AWS::SQS::Queue', [queue, queueKeeper]],
  ['AWS::SSM::Parameter', [parameter, parameterKeeper]],
  // What an `s3` event comes to.
  ['Stagekit::BucketNotification', [bucketNotification]],
]);

export const typeNamed = (name: string): ResourceType | undefined => TYPES.get(name)?.[0];

/** For the type of one of a plan's resources. */
export function keeperOf(name: string): Keeper {
  const keeper = TYPES.get(name)?.[1];
  if (!keeper) throw new Error(`No engine keeps ${name}.`);
  return keeper;
}
