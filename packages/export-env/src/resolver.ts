import { awsLookups, deployedStack, environmentEvaluator, serviceContext } from '@stagekit/cloudformation/internal';
import type { EnvironmentEvaluator, Failure, StackContext } from '@stagekit/cloudformation/internal';
import { bulleted, isLocal, withProgress, type Environment, type EnvironmentRequest } from '@stagekit/core/internal';
import { awsOptions, type AwsOptions } from '@stagekit/core/internal/aws';
import { serviceLookups } from '@stagekit/lookups/internal';
import { failureLines, UnresolvedError } from './failures.js';
import type { Run, Variables } from './run.js';

/** The pipeline's resolve phase. It keeps the answers of AWS for the whole run. */
export class Resolver {
  readonly #run: Omit<Run, 'resolver'>;
  readonly #evaluate: EnvironmentEvaluator;
  readonly #deployed = new Map<string, Promise<Variables | undefined>>();
  readonly #unresolved = new Map<string, string[]>();
  readonly #reported = new Set<string>();
  #options: Promise<AwsOptions> | undefined;

  constructor(run: Omit<Run, 'resolver'>) {
    this.#run = run;
    const options = (): Promise<AwsOptions> => this.#awsOptions();
    this.#evaluate = environmentEvaluator(awsLookups(options, serviceLookups(options)));
  }

  async resolve(variables: Environment, request: EnvironmentRequest): Promise<Variables> {
    const { consumer, functionKey } = request;
    const { values, failures } = await withProgress(this.#run.utils, 'Resolving the environment', async () =>
      this.#evaluate(variables, await this.#context(request)),
    );
    if (failures.length === 0) return values;
    if (consumer === 'offline') {
      this.#warn('These variables cannot be resolved, and are left out:', failures);
      return values;
    }
    if (isLocal(consumer) || functionKey === undefined) throw new UnresolvedError(failures);
    return { ...values, ...(await this.#keepDeployed(functionKey, failures)) };
  }

  async outputs(): Promise<Variables> {
    const stackName = this.#run.serverless.getProvider('aws').naming.getStackName();
    return (await deployedStack(stackName, () => this.#awsOptions()).describe()).outputs;
  }

  /** The environment of the deployed function, or undefined when there is no such function. */
  deployedVariables(functionKey: string): Promise<Variables | undefined> {
    const read = async (): Promise<Variables | undefined> => {
      const { functionVariables } = await import('./aws.js');
      const name = this.#run.serverless.service.functions[functionKey]?.name ?? functionKey;
      return functionVariables(await this.#awsOptions(), name);
    };
    const variables = this.#deployed.get(functionKey) ?? read();
    this.#deployed.set(functionKey, variables);
    return variables;
  }

  /** The variables for which a function fell back on its deployed environment. */
  unresolvedNames(functionKey: string): string[] {
    return this.#unresolved.get(functionKey) ?? [];
  }

  async #keepDeployed(functionKey: string, failures: Failure[]): Promise<Variables> {
    const deployed = (await this.deployedVariables(functionKey)) ?? {};
    const names = failures.map(({ name }) => name);
    this.#unresolved.set(functionKey, names);
    this.#warn(
      'These variables cannot be resolved, and keep their deployed values:',
      failures.filter(({ name }) => Object.hasOwn(deployed, name)),
    );
    this.#warn(
      'These variables cannot be resolved and have no deployed value, so only a full deploy sets them:',
      failures.filter(({ name }) => !Object.hasOwn(deployed, name)),
    );
    return Object.fromEntries(Object.entries(deployed).filter(([name]) => names.includes(name)));
  }

  /** A provider's variable fails once for every function, and is reported once. */
  #warn(heading: string, failures: Failure[]): void {
    const fresh = failures.filter(({ name, cause }) => {
      const key = JSON.stringify([heading, name, cause]);
      return !this.#reported.has(key) && this.#reported.add(key);
    });
    if (fresh.length > 0) this.#run.utils.log.warning(bulleted(heading, failureLines(fresh)));
  }

  async #context({ consumer }: EnvironmentRequest): Promise<StackContext> {
    const { serverless, pipeline, config } = this.#run;
    const aws = serverless.getProvider('aws');
    const context = serviceContext(
      { provider: serverless.service.provider, resources: await pipeline.template() },
      { stackName: aws.naming.getStackName(), region: aws.getRegion() },
    );
    // A stand-in for local runs must never reach a deployed function.
    return isLocal(consumer) ? { ...context, overrides: config() } : context;
  }

  #awsOptions(): Promise<AwsOptions> {
    return (this.#options ??= awsOptions(this.#run.serverless, 'export-env'));
  }
}
