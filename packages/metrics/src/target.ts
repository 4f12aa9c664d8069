// Under which names AWS knows the service's functions, APIs and stores.
import type { ApiTarget, FunctionTarget, HealthTarget } from '@stagekit/cloudwatch/internal';
import { messageOf, nameOf, StagekitError, valueAt, type Serverless } from '@stagekit/core/internal';
import type { Deployment } from './deployment.js';
import { customLogGroup, httpAccessLog, overrideOf, restAccessLog, routesOf, textAt } from './settings.js';
import { findStores } from './stores.js';

const DEFAULT_TIMEOUT_SECONDS = 6;

export class TargetFinder {
  /** What a reader must know about the charts' scope. */
  readonly remarks: string[] = [];

  constructor(
    private readonly serverless: Serverless,
    private readonly deployment: Deployment,
  ) {}

  async find(functionKeys: string[]): Promise<HealthTarget> {
    const { service } = this.serverless;
    const provider = this.serverless.getProvider('aws');
    const functions = await this.functions(functionKeys);
    const [stores, rest, http] = await Promise.all([
      this.#optional(
        'Each queue, stream and table',
        findStores(service, this.deployment, (text) => this.remarks.push(text)),
      ),
      this.#optional('The REST API', this.#restApi()),
      this.#optional('The HTTP API', this.#httpApi()),
    ]);
    const apis = [rest, http].filter((api) => api !== undefined);
    if (apis.length > 0 && functionKeys.length < Object.keys(service.functions).length) {
      this.remarks.push('The api charts cover all routes, since API Gateway does not count by function.');
    }
    return {
      title: `${service.service} · ${provider.getStage()} · ${provider.getRegion()}`,
      functions,
      apis,
      ...stores,
    };
  }

  /** Fails for a stage that is not deployed. */
  async functions(keys: string[]): Promise<FunctionTarget[]> {
    await this.deployment.check();
    return Promise.all(keys.map((key) => this.#function(key)));
  }

  async #function(key: string): Promise<FunctionTarget> {
    const { service } = this.serverless;
    const { name = key, disableLogs, timeout, events } = service.functions[key] ?? {};
    const logicalId = this.serverless.getProvider('aws').naming.getLambdaLogicalId(key);
    const customGroup = customLogGroup(service, key, logicalId);
    const [renamed, logGroup] = await Promise.all([
      this.deployment.resolve(overrideOf(service, logicalId, 'FunctionName'), `The name of function "${key}"`),
      this.#optional(`The log of function "${key}"`, this.deployment.resolve(customGroup, 'Its group')),
    ]);
    return {
      name: renamed ?? name,
      label: key,
      logGroup: logGroup ?? (disableLogs || customGroup ? false : undefined),
      timeout: Number(timeout ?? service.provider.timeout ?? DEFAULT_TIMEOUT_SECONDS),
      readsStream: events?.some((event) => valueAt(event, 'stream')),
    };
  }

  /** A source that cannot be found leaves the other charts working. */
  async #optional<Found>(subject: string, finding: Promise<Found>): Promise<Found | undefined> {
    try {
      return await finding;
    } catch (error) {
      if (nameOf(error) !== 'ServerlessError') throw error;
      this.remarks.push(`${subject} is left out. ${messageOf(error)}`);
      return undefined;
    }
  }

  async #restApi(): Promise<ApiTarget | undefined> {
    const { service } = this.serverless;
    const routes = routesOf(service, 'http');
    const provider = this.serverless.getProvider('aws');
    const logicalId = provider.naming.getRestApiLogicalId();
    const settings = service.provider.apiGateway;
    const isInStack = await this.deployment.physicalId(logicalId).then(Boolean, () => false);
    if (routes.length === 0 && !isInStack) return undefined;

    const sharedId = await this.#sharedId('REST API', 'apiGateway', 'restApiId');
    const name = sharedId
      ? await (await import('./aws/rest-api.js')).restApiName(this.deployment.aws, sharedId)
      : await this.deployment.resolve(overrideOf(service, logicalId, 'Name'), 'Its name');
    const stage = textAt(settings, 'stage') ?? provider.getStage();
    return {
      type: 'rest',
      name: name ?? provider.naming.getApiGatewayName(),
      stage,
      accessLog: restAccessLog(service, stage),
      detailedRoutes: valueAt(settings, 'metrics') ? routes : undefined,
    };
  }

  async #httpApi(): Promise<ApiTarget | undefined> {
    const { service } = this.serverless;
    const { deployment } = this;
    const routes = routesOf(service, 'httpApi');
    if (routes.length === 0) return undefined;
    const sharedId = await this.#sharedId('HTTP API', 'httpApi', 'id');
    if (sharedId) return { type: 'http', id: sharedId };

    const id = await deployment.physicalId(this.serverless.getProvider('aws').naming.getHttpApiLogicalId());
    if (!id) throw new StagekitError('API_NOT_DEPLOYED', `Stack "${deployment.stackName}" has none yet. Deploy it.`);
    const [stage = '$default', group = `/aws/http-api/${deployment.stackName}`, arn] = await Promise.all([
      deployment.resolve(overrideOf(service, 'HttpApiStage', 'StageName'), 'Its stage'),
      deployment.resolve(overrideOf(service, 'HttpApiLogGroup', 'LogGroupName'), 'Its log group'),
      deployment.resolve(overrideOf(service, 'HttpApiStage', 'AccessLogSettings', 'DestinationArn'), 'Its log group'),
    ]);
    const accessLog = httpAccessLog(service, /:log-group:([^:]+)/.exec(arn ?? '')?.[1] ?? group);
    const detailedRoutes = valueAt(service.provider, 'httpApi', 'metrics') ? routes : undefined;
    return { type: 'http', id, stage, accessLog, detailedRoutes };
  }

  /** The id of an API that is defined elsewhere. */
  async #sharedId(kind: string, ...path: string[]): Promise<string | undefined> {
    const written = valueAt(this.serverless.service.provider, ...path);
    const id = await this.deployment.resolve(written, `provider.${path.join('.')}`);
    if (id) this.remarks.push(`The ${kind} ${id} may be shared: its figures include other services' routes.`);
    return id;
  }
}
