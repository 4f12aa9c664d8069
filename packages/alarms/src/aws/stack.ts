import { setTimeout as sleep } from 'node:timers/promises';
import { CloudFormation, type CreateStackInput, type Stack as Description } from '@aws-sdk/client-cloudformation';
import { messageOf, nameOf, StagekitError } from '@stagekit/core/internal';
import { callAws, createClient, type AwsOptions } from '@stagekit/core/internal/aws';

export type StackInput = Pick<
  CreateStackInput,
  'TemplateBody' | 'TemplateURL' | 'Parameters' | 'Capabilities' | 'Tags'
>;

// The framework's own setting for how often a stack is asked about.
const pollMs = (): number => Number(process.env.SLS_AWS_MONITORING_FREQUENCY) || 2000;

/** CloudFormation tells "no such stack" and "nothing to update" from real faults by the message alone. */
const except =
  (words: string) =>
  (error: unknown): undefined => {
    if (nameOf(error) !== 'ValidationError' || !messageOf(error).includes(words)) throw error;
    return undefined;
  };

export class Stack {
  readonly subject: string;
  readonly #client: CloudFormation;

  constructor(
    options: AwsOptions,
    readonly name: string,
    private readonly roleArn?: string,
  ) {
    this.subject = `stack "${name}" in ${options.region}`;
    this.#client = createClient(CloudFormation, options);
  }

  async describe(abortSignal?: AbortSignal): Promise<Description | undefined> {
    const call = this.#client.describeStacks({ StackName: this.name }, { abortSignal });
    const [stack] = (await this.#call('DescribeStacks', call.catch(except('does not exist'))))?.Stacks ?? [];
    return stack?.StackStatus === 'DELETE_COMPLETE' ? undefined : stack;
  }

  /** Creates or updates the stack, waits for it, and tells whether anything changed. */
  async deploy(input: StackInput): Promise<boolean> {
    const request = { ...input, StackName: this.name, RoleARN: this.roleArn };
    const status = await this.#settled();
    // A stack whose creation failed holds nothing, and cannot be updated.
    if (status === 'ROLLBACK_COMPLETE') await this.remove();
    if (status === undefined || status === 'ROLLBACK_COMPLETE') {
      await this.#call('CreateStack', this.#client.createStack(request));
      await this.#expect('CREATE_COMPLETE');
      return true;
    }
    const update = await this.#call('UpdateStack', this.#client.updateStack(request).catch(except('No updates')));
    if (update) await this.#expect('UPDATE_COMPLETE');
    return update !== undefined;
  }

  async remove(): Promise<void> {
    await this.#call('DeleteStack', this.#client.deleteStack({ StackName: this.name, RoleARN: this.roleArn }));
    await this.#expect(undefined);
  }

  /** The status once no operation is running; undefined for a stack that is not there. */
  async #settled(): Promise<string | undefined> {
    for (;;) {
      const status = (await this.describe())?.StackStatus;
      // A stack in review waits for a person.
      if (!status?.endsWith('_IN_PROGRESS') || status === 'REVIEW_IN_PROGRESS') return status;
      await sleep(pollMs());
    }
  }

  async #expect(wanted: string | undefined): Promise<void> {
    const status = await this.#settled();
    if (status === wanted) return;
    const cause = await this.#firstFailure().catch(() => undefined);
    throw new StagekitError(
      'COMPANION_STACK_FAILED',
      `The ${this.subject} ended as ${status ?? 'deleted'}. ${cause ?? 'See its events in the CloudFormation console.'}`,
    );
  }

  /** Of the last operation. Later failures only follow from it. */
  async #firstFailure(): Promise<string | undefined> {
    let cause: string | undefined;
    let NextToken: string | undefined;
    do {
      const page = await this.#client.describeStackEvents({ StackName: this.name, NextToken });
      for (const {
        LogicalResourceId: id = '',
        ResourceStatus: status = '',
        ResourceStatusReason: reason = '',
      } of page.StackEvents ?? []) {
        if (id === this.name && /^(CREATE|UPDATE|DELETE)_IN_PROGRESS$/.test(status)) return cause;
        if (status.endsWith('_FAILED') && !reason.includes('cancelled')) cause = `${id}: ${reason}`;
      }
      ({ NextToken } = page);
    } while (NextToken);
    return cause;
  }

  #call<Result>(action: string, call: Promise<Result>): Promise<Result> {
    return callAws(`cloudformation:${action}`, this.subject, call);
  }
}
