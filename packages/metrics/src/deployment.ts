import { awsLookups, environmentEvaluator, serviceContext } from '@stagekit/cloudformation/internal';
import type { EnvironmentEvaluator, StackContext, StackResource } from '@stagekit/cloudformation/internal';
import { codeOf, StagekitError, type Serverless, type Service } from '@stagekit/core/internal';
import { awsOptions, type AwsOptions } from '@stagekit/core/internal/aws';

/** The deployed stack, for the names that the configuration does not spell out. */
export class Deployment {
  readonly #resources: Promise<ReadonlyMap<string, StackResource>>;
  readonly #evaluate: EnvironmentEvaluator;
  readonly context: StackContext;

  constructor(
    service: Service,
    readonly stackName: string,
    readonly aws: AwsOptions,
  ) {
    const lookups = awsLookups(aws);
    this.#resources = lookups.resources(stackName);
    this.#evaluate = environmentEvaluator({ ...lookups, resources: () => this.#resources });
    this.context = serviceContext(service, { stackName, region: aws.region });
  }

  static async of(serverless: Serverless): Promise<Deployment> {
    const aws = await awsOptions(serverless, 'metrics');
    return new Deployment(serverless.service, serverless.getProvider('aws').naming.getStackName(), aws);
  }

  resources(): Promise<ReadonlyMap<string, StackResource>> {
    return this.#resources;
  }

  /** A mistyped stage should not look like a quiet service. Credentials that may read only metrics pass. */
  async check(): Promise<void> {
    await this.#resources.catch((error: unknown) => {
      if (codeOf(error) !== 'AWS_ACCESS_DENIED') throw error;
    });
  }

  async physicalId(logicalId: string): Promise<string | undefined> {
    return (await this.#resources).get(logicalId)?.physicalId;
  }

  /** The text of a value that may be an intrinsic. `place` names it in an error. */
  async resolve(value: unknown, place: string): Promise<string | undefined> {
    const { values, failures } = await this.#evaluate({ value }, this.context);
    const [failure] = failures;
    if (failure) throw new StagekitError(failure.code, `${place} cannot be resolved. ${failure.cause}`);
    return values.value;
  }
}
