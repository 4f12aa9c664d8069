import type { Naming, Serverless } from './types.js';

/** The logical ids that every host gives the resources of events. */
export interface EventNaming extends Naming {
  getBucketLogicalId(bucketName: string): string;
  getEventBridgeEventBusLogicalId(busName: string): string;
  getEventBridgeRuleLogicalId(ruleName: string): string;
  getLambdaEventConfigLogicalId(functionKey: string): string;
  getQueueLogicalId(functionKey: string, queueName: string): string;
  getStreamLogicalId(functionKey: string, streamType: string, streamName: string): string;
  getTopicLogicalId(topicName: string): string;
}

export const eventNamingOf = (serverless: Serverless): EventNaming =>
  serverless.getProvider('aws').naming as EventNaming;
