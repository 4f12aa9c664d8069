import { DescribeRuleCommand, EventBridgeClient } from '@aws-sdk/client-eventbridge';
import { createClient, type AwsOptions } from '@stagekit/core/internal/aws';

/** The id is "bus|rule". */
export function rule(id: string, options: AwsOptions): Promise<unknown> {
  const [EventBusName, Name] = id.split('|');
  return createClient(EventBridgeClient, options).send(new DescribeRuleCommand({ EventBusName, Name }));
}
