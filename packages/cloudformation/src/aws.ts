import {
  CloudFormationClient,
  DescribeStacksCommand,
  GetTemplateCommand,
  paginateDescribeStacks,
  paginateListExports,
  paginateListStackResources,
} from '@aws-sdk/client-cloudformation';
import { messageOf, nameOf, StagekitError, type Template } from '@stagekit/core/internal';
import { awsFailure, callAws, createClient, type AwsOptions } from '@stagekit/core/internal/aws';
import { notDeployed } from './faults.js';
import type { StackDescription, StackResource } from './types.js';

const GONE = /^(CREATE_FAILED|DELETE_COMPLETE)$/;

async function onStack<Result>(
  options: AwsOptions,
  action: string,
  stackName: string,
  call: (client: CloudFormationClient) => Promise<Result>,
): Promise<Result> {
  try {
    return await call(createClient(CloudFormationClient, options));
  } catch (error) {
    // CloudFormation has no error of its own for a missing stack.
    const isMissing = nameOf(error) === 'ValidationError' && messageOf(error).includes('does not exist');
    if (isMissing) throw notDeployed(stackName, options.region, error);
    throw awsFailure(error, `cloudformation:${action}`, `stack "${stackName}"`);
  }
}

export function listResources(options: AwsOptions, StackName: string): Promise<Map<string, StackResource>> {
  return onStack(options, 'ListStackResources', StackName, async (client) => {
    const resources = new Map<string, StackResource>();
    for await (const page of paginateListStackResources({ client }, { StackName })) {
      for (const summary of page.StackResourceSummaries ?? []) {
        const { LogicalResourceId: logicalId, ResourceType: type, PhysicalResourceId: physicalId } = summary;
        if (logicalId && type && physicalId && !GONE.test(summary.ResourceStatus ?? '')) {
          resources.set(logicalId, { logicalId, type, physicalId });
        }
      }
    }
    return resources;
  });
}

const recordOf = (pairs: [string | undefined, string | undefined][]): Record<string, string> =>
  Object.fromEntries(pairs.flatMap(([key, value]) => (key === undefined ? [] : [[key, value ?? '']])));

export function describeStack(options: AwsOptions, StackName: string): Promise<StackDescription> {
  return onStack(options, 'DescribeStacks', StackName, async (client) => {
    const [stack] = (await client.send(new DescribeStacksCommand({ StackName }))).Stacks ?? [];
    if (!stack?.StackId || stack.StackStatus === 'DELETE_COMPLETE') throw notDeployed(StackName, options.region);
    return {
      id: stack.StackId,
      status: stack.StackStatus ?? '',
      parameters: recordOf((stack.Parameters ?? []).map((one) => [one.ParameterKey, one.ParameterValue])),
      outputs: recordOf((stack.Outputs ?? []).map((one) => [one.OutputKey, one.OutputValue])),
      notificationArns: stack.NotificationARNs ?? [],
    };
  });
}

interface ListedStack {
  name: string;
  tags: Record<string, string>;
}

/** Every stack of the region. Without a stack's name, AWS also asks for the right to ListStacks. */
export function listStacks(options: AwsOptions): Promise<ListedStack[]> {
  const list = async (): Promise<ListedStack[]> => {
    const stacks: ListedStack[] = [];
    for await (const page of paginateDescribeStacks({ client: createClient(CloudFormationClient, options) }, {})) {
      for (const { StackName: name = '', Tags = [] } of page.Stacks ?? []) {
        stacks.push({ name, tags: recordOf(Tags.map(({ Key, Value }) => [Key, Value])) });
      }
    }
    return stacks;
  };
  return callAws('cloudformation:DescribeStacks', `the stacks of ${options.region}`, list());
}

/** The template as it was submitted, in JSON or YAML. */
export async function readTemplateText(options: AwsOptions, StackName: string): Promise<string> {
  const { TemplateBody } = await onStack(options, 'GetTemplate', StackName, (client) =>
    client.send(new GetTemplateCommand({ StackName, TemplateStage: 'Original' })),
  );
  // A stack that only a change set has announced has no template yet.
  if (!TemplateBody) throw notDeployed(StackName, options.region);
  return TemplateBody;
}

export async function readTemplate(options: AwsOptions, StackName: string): Promise<Template> {
  const text = await readTemplateText(options, StackName);
  try {
    return JSON.parse(text) as Template;
  } catch {
    throw new StagekitError(
      'TEMPLATE_NOT_JSON',
      `The template of stack "${StackName}" is not JSON, so the framework did not deploy it.`,
    );
  }
}

export function listExports(options: AwsOptions): Promise<Map<string, string>> {
  const list = async (): Promise<Map<string, string>> => {
    const exports = new Map<string, string>();
    for await (const page of paginateListExports({ client: createClient(CloudFormationClient, options) }, {})) {
      for (const { Name, Value } of page.Exports ?? []) if (Name !== undefined) exports.set(Name, Value ?? '');
    }
    return exports;
  };
  return callAws('cloudformation:ListExports', `the exports of ${options.region}`, list());
}

export async function accountId(options: AwsOptions): Promise<string> {
  const { STSClient, GetCallerIdentityCommand } = await import('@aws-sdk/client-sts');
  const call = createClient(STSClient, options).send(new GetCallerIdentityCommand());
  const { Account } = await callAws('sts:GetCallerIdentity', 'the account', call);
  if (Account === undefined) throw new StagekitError('AWS_CALL_FAILED', 'sts:GetCallerIdentity named no account.');
  return Account;
}
