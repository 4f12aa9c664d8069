// The stacks beside the service's own: the external one and the billing one.
import { deployedStack, type DeployedStack } from '@stagekit/cloudformation/internal';
import {
  messageOf,
  StagekitError,
  valueAt,
  withProgress,
  type Serverless,
  type Template,
} from '@stagekit/core/internal';
import { awsOptions, type AwsOptions } from '@stagekit/core/internal/aws';
import { Stack, type StackInput } from './aws/stack.js';
import { BILLING_REGION, billingStackName, hasBillingMetric } from './billing.js';
import { externalSettings, externalStackName, type ExternalStack } from './external.js';
import { makePlan } from './plan.js';
import { readConfig, type Config, type Host } from './settings.js';

/** Marks a billing stack as ours, so that no other stack of that name is ever changed or removed. */
const OWNER_TAG = 'stagekit:billing-alarm-of';
const LARGEST_INLINE_TEMPLATE = 51_200;
const PROBE_TIMEOUT_MS = 5000;

const BILLING_ADVICE =
  'The billing alarm mails an address only after it confirms the mail from AWS Notifications, within 48 hours. ' +
  'It has data only once "Receive CloudWatch billing alerts" is switched on in the billing preferences of the paying account.';

function deploymentRole({ service: { provider } }: Serverless): string | undefined {
  const role = valueAt(provider, 'iam', 'deploymentRole') ?? provider.cfnRole;
  return typeof role === 'string' ? role : undefined;
}

class Companions {
  readonly #stackName: string;
  readonly #serviceStack: DeployedStack;

  constructor(
    private readonly host: Host,
    private readonly config: Config,
    private readonly aws: AwsOptions,
  ) {
    this.#stackName = host.serverless.getProvider('aws').naming.getStackName();
    this.#serviceStack = deployedStack(this.#stackName, aws);
  }

  /** Deploys the stack; or removes it, when there is nothing to put in it. */
  async keepExternal(external?: ExternalStack): Promise<void> {
    if (!this.config.externalStack) return;
    const stack = new Stack(
      this.aws,
      externalStackName(this.#stackName, this.config),
      deploymentRole(this.host.serverless),
    );
    if (!external) return (await stack.describe()) && this.#remove(stack);

    const { deployParameters = [], stackTags } = externalSettings(this.config);
    const imported = await Promise.all(
      external.imports.map(async (ParameterKey) => ({
        ParameterKey,
        ParameterValue: await this.#physicalId(ParameterKey),
      })),
    );
    await this.#deploy(stack, {
      ...(await this.#templateSource(external.template)),
      Parameters: [...imported, ...deployParameters],
      Capabilities: [
        'CAPABILITY_NAMED_IAM',
        ...(external.template.Transform ? ['CAPABILITY_AUTO_EXPAND' as const] : []),
      ],
      Tags: this.#tags(stackTags),
    });
  }

  async keepBilling(template?: Template): Promise<void> {
    if (!hasBillingMetric(this.aws.region)) return;
    const options = { ...this.aws, region: BILLING_REGION };
    const stack = new Stack(
      options,
      billingStackName(this.#stackName, this.aws.region),
      deploymentRole(this.host.serverless),
    );
    // Without the setting this only looks for a leftover, and an account that cannot use the region has none.
    const found = await (this.config.billing
      ? stack.describe()
      : stack.describe(AbortSignal.timeout(PROBE_TIMEOUT_MS)).catch((error: unknown) => {
          this.host.utils.log.info(`Could not look for an old billing alarm: ${messageOf(error)}`);
        }));
    const isOurs = found?.Tags?.some(({ Key, Value }) => Key === OWNER_TAG && Value === this.#stackName);
    if (!template) return isOurs ? this.#remove(stack) : undefined;
    if (found && !isOurs) {
      throw new StagekitError(
        'BILLING_STACK_TAKEN',
        `Stack "${stack.name}" in ${BILLING_REGION} is not this service's billing alarm. Remove that stack, or custom.alerts.billing.`,
      );
    }
    const input = { TemplateBody: JSON.stringify(template), Tags: this.#tags({ [OWNER_TAG]: this.#stackName }) };
    if (await this.#deploy(stack, input)) this.host.utils.log.notice(BILLING_ADVICE);
  }

  async #deploy(stack: Stack, input: StackInput): Promise<boolean> {
    const { utils } = this.host;
    const hasChanged = await withProgress(utils, `Deploying ${stack.subject}`, () => stack.deploy(input));
    if (hasChanged) utils.log.notice(`Deployed ${stack.subject}.`);
    return hasChanged;
  }

  async #remove(stack: Stack): Promise<void> {
    await withProgress(this.host.utils, `Removing ${stack.subject}`, () => stack.remove());
    this.host.utils.log.notice(`Removed ${stack.subject}.`);
  }

  #tags(own: object = {}): StackInput['Tags'] {
    const { serverless } = this.host;
    const tags = {
      STAGE: serverless.getProvider('aws').getStage(),
      ...(serverless.service.provider.stackTags ?? {}),
      ...own,
    };
    return Object.entries(tags).map(([Key, value]: [string, unknown]) => ({ Key, Value: String(value) }));
  }

  async #physicalId(logicalId: string): Promise<string> {
    const resource = (await this.#serviceStack.resources()).get(logicalId);
    if (resource) return resource.physicalId;
    throw new StagekitError(
      'RESOURCE_NOT_DEPLOYED',
      `custom.alerts.externalStack needs ${logicalId}, which is not in stack "${this.#stackName}". Check its Condition.`,
    );
  }

  async #templateSource(template: Template): Promise<StackInput> {
    const body = JSON.stringify(template);
    if (Buffer.byteLength(body) <= LARGEST_INLINE_TEMPLATE) return { TemplateBody: body };
    const { serverless } = this.host;
    const { deploymentBucket, deploymentBucketObject, deploymentPrefix } = serverless.service.provider;
    const bucket =
      typeof deploymentBucket === 'string' ? deploymentBucket : await this.#physicalId('ServerlessDeploymentBucket');
    // Beside the deployments' folders: a further file inside one would keep the framework from skipping a deploy.
    const prefix = typeof deploymentPrefix === 'string' ? deploymentPrefix : 'serverless';
    const key = `${prefix}/${serverless.service.service}/${serverless.getProvider('aws').getStage()}/alerts.json`;
    const { uploadTemplate } = await import('./aws/upload.js');
    return { TemplateURL: await uploadTemplate(this.aws, { bucket, key, body, settings: deploymentBucketObject }) };
  }
}

async function keep(
  host: Host,
  wanted: (config: Config) => { external?: ExternalStack; billing?: Template },
): Promise<void> {
  const config = readConfig(host);
  if (!config) return;
  const { external, billing } = wanted(config);
  const companions = new Companions(host, config, await awsOptions(host.serverless, 'alarms'));
  // Each runs to its end, whatever becomes of the other.
  const results = await Promise.allSettled([companions.keepExternal(external), companions.keepBilling(billing)]);
  for (const result of results) if (result.status === 'rejected') throw result.reason;
}

// The plan is made anew from the restored state, since `deploy --package` runs no packaging hook.
export const deployCompanions = (host: Host): Promise<void> => keep(host, (config) => makePlan(host, config));

export const removeCompanions = (host: Host): Promise<void> => keep(host, () => ({}));
