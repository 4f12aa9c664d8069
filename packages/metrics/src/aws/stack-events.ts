import { CloudFormationClient, DescribeStackEventsCommand } from '@aws-sdk/client-cloudformation';
import { callAws, createClient, type AwsOptions } from '@stagekit/core/internal/aws';

interface StackEvent {
  /** Whether it is about the stack itself, and not one of its resources. */
  isOfStack: boolean;
  status: string;
  time: number;
}

/** Page by page, newest first. */
export async function* stackEvents(
  options: AwsOptions,
  StackName: string,
  abortSignal: AbortSignal,
): AsyncGenerator<{ events: StackEvent[]; hasMore: boolean }> {
  const client = createClient(CloudFormationClient, options);
  let NextToken: string | undefined;
  do {
    const call = client.send(new DescribeStackEventsCommand({ StackName, NextToken }), { abortSignal });
    const page = await callAws('cloudformation:DescribeStackEvents', `stack "${StackName}"`, call);
    NextToken = page.NextToken;
    const events = (page.StackEvents ?? []).map((event) => ({
      isOfStack: event.ResourceType === 'AWS::CloudFormation::Stack' && event.LogicalResourceId === StackName,
      status: event.ResourceStatus ?? '',
      time: event.Timestamp?.getTime() ?? 0,
    }));
    yield { events, hasMore: Boolean(NextToken) };
  } while (NextToken);
}
