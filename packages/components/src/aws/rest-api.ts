import {
  APIGateway,
  paginateGetResources,
  paginateGetRestApis,
  type Method,
  type Resource,
  type RestApi,
} from '@aws-sdk/client-api-gateway';
import { nameOf } from '@stagekit/core/internal';
import { createClient, retry } from '@stagekit/core/internal/aws';
import pLimit from 'p-limit';
import { arnOf } from './arn.js';
import type { Route } from '../builtins/routes.js';
import { digestOf } from '../state/format.js';
import {
  allOf,
  callsTo,
  changeIf,
  clients,
  type Change,
  type Driver,
  type AccountRegion,
  type Target,
} from './driver.js';

interface ApiSpec {
  title: string;
  stage: string;
  roleArn: string;
  routes: Route[];
}

/** API names need not be unique, and an id is known only afterwards; this tag finds one whose making was cut short. */
const TAG = 'stagekit:component';

// API Gateway allows an account only a few changes a second.
const gateway = clients((options) => createClient(APIGateway, options, { maxAttempts: 12 }));
const { call, ifThere } = callsTo('apigateway', 'NotFoundException');

// A client of its own, so that these refusals do not spend the other's quota of retries.
const deletions = clients((options) => ({
  client: createClient(APIGateway, options, { maxAttempts: 2 }),
  inTurn: pLimit(1),
}));
/** Each API's own, from when its turn comes. It leaves room for other runs that delete in the same account. */
const DELETION_PATIENCE = { firstMs: 1000, longestMs: 5000, totalMs: 300_000 };

/** An account may delete one API in 30 seconds. */
function deleteInTurn(site: AccountRegion, restApiId: string | undefined): Promise<unknown> {
  const { client, inTurn } = deletions(site);
  const isTooSoon = (error: unknown): boolean => nameOf(error) === 'TooManyRequestsException';
  return inTurn(() => retry(() => client.deleteRestApi({ restApiId }), isTooSoon, DELETION_PATIENCE));
}

const allApis = (site: AccountRegion): Promise<RestApi[]> =>
  call(
    'GET',
    'the REST APIs',
    allOf(paginateGetRestApis({ client: gateway(site), pageSize: 500 }, {}), (page) => page.items),
  );

/** An imported API has no tag, and goes by its id. */
const namesOf = ({ id, tags }: RestApi): string[] => [tags?.[TAG], id].filter((name) => name !== undefined);

const read = async (target: Target): Promise<RestApi | undefined> =>
  (await allApis(target)).find((api) => namesOf(api).includes(target.name));

/** A method either calls a function, or answers a CORS preflight with these headers. */
type Backend = { uri?: string; credentials?: string } | { headers?: Record<string, string> };

const HEADER = 'method.response.header.Access-Control-Allow-';

function backendsOf({ region }: AccountRegion, { routes, roleArn }: ApiSpec): Map<string, Map<string, Backend>> {
  const paths = new Map<string, Map<string, Backend>>();
  for (const { path, method, lambdaArn } of routes) {
    const uri = arnOf('apigateway', region, 'lambda', `path/2015-03-31/functions/${lambdaArn}/invocations`);
    paths.set(path, (paths.get(path) ?? new Map<string, Backend>()).set(method, { uri, credentials: roleArn }));
  }
  for (const [path, methods] of paths) {
    const allowed = routes.filter((route) => route.path === path && route.cors).map(({ method }) => method);
    if (allowed.length === 0 || methods.has('OPTIONS')) continue;
    const names = allowed.includes('ANY') ? ['DELETE', 'GET', 'HEAD', 'PATCH', 'POST', 'PUT'] : allowed;
    const headers = {
      [`${HEADER}Headers`]: "'Authorization,Content-Type,X-Amz-Date,X-Amz-Security-Token,X-Api-Key'",
      [`${HEADER}Methods`]: `'${[...names, 'OPTIONS'].sort().join(',')}'`,
      [`${HEADER}Origin`]: "'*'",
    };
    methods.set('OPTIONS', { headers });
  }
  return paths;
}

function fits(backend: Backend, { methodIntegration: live }: Method = {}): boolean {
  if ('uri' in backend)
    return live?.type === 'AWS_PROXY' && live.uri === backend.uri && live.credentials === backend.credentials;
  const found = live?.integrationResponses?.['200']?.responseParameters ?? {};
  return (
    'headers' in backend &&
    live?.type === 'MOCK' &&
    Object.entries(backend.headers ?? {}).every(([name, value]) => found[name] === value)
  );
}

async function putMethod(
  target: Target,
  at: { restApiId: string; resourceId?: string; httpMethod: string },
  backend: Backend,
): Promise<void> {
  const client = gateway(target);
  const method = { ...at, resourceId: at.resourceId };
  const put = (request: Promise<unknown>): Promise<unknown> =>
    call('PUT', `${at.httpMethod} in the REST API ${at.restApiId}`, request);
  await put(client.putMethod({ ...method, authorizationType: 'NONE' }));
  if (!('headers' in backend)) {
    await put(client.putIntegration({ ...method, ...backend, type: 'AWS_PROXY', integrationHttpMethod: 'POST' }));
    return;
  }
  const { headers = {} } = backend;
  await put(
    client.putIntegration({ ...method, type: 'MOCK', requestTemplates: { 'application/json': '{"statusCode":200}' } }),
  );
  await put(
    client.putMethodResponse({
      ...method,
      statusCode: '200',
      responseParameters: Object.fromEntries(Object.keys(headers).map((name) => [name, true])),
    }),
  );
  await put(client.putIntegrationResponse({ ...method, statusCode: '200', responseParameters: headers }));
}

const parentOf = (path: string): string => path.slice(0, path.lastIndexOf('/')) || '/';
const withAncestors = (path: string): string[] => (path === '/' ? [path] : [...withAncestors(parentOf(path)), path]);

/** Callers see none of these until the next deployment. Deletions come first, since `{a}` and `{b}` cannot be siblings. */
function routeChanges(
  target: Target,
  restApiId: string,
  wanted: Map<string, Map<string, Backend>>,
  resources: Resource[],
): Change[] {
  const client = gateway(target);
  const live = new Map(resources.map((resource) => [resource.path ?? '', resource]));
  const paths = new Set([...wanted.keys()].flatMap(withAncestors));
  const stale = [...live.keys()].filter((path) => !paths.has(path)).sort();
  const changes = stale.reverse().map((path): Change => ({
    what: `delete ${path}`,
    apply: () => ifThere('DELETE', path, client.deleteResource({ restApiId, resourceId: live.get(path)?.id })),
  }));
  for (const path of paths) {
    const [backends, methods] = [wanted.get(path), live.get(path)?.resourceMethods ?? {}];
    changes.push(
      ...changeIf(!live.has(path), `add ${path}`, async () => {
        const input = {
          restApiId,
          parentId: live.get(parentOf(path))?.id,
          pathPart: path.slice(path.lastIndexOf('/') + 1),
        };
        live.set(path, await call('POST', path, client.createResource(input)));
      }),
    );
    for (const httpMethod of new Set([...Object.keys(methods), ...(backends?.keys() ?? [])])) {
      const backend = backends?.get(httpMethod);
      changes.push(
        ...changeIf(
          !backend || !fits(backend, methods[httpMethod]),
          `${backend ? 'set' : 'delete'} ${httpMethod} ${path}`,
          async () => {
            const at = { restApiId, resourceId: live.get(path)?.id, httpMethod };
            if (httpMethod in methods) await ifThere('DELETE', path, client.deleteMethod(at));
            if (backend) await putMethod(target, at, backend);
          },
        ),
      );
    }
  }
  return changes;
}

/** A deployment's description says which routes it was made of. */
async function deployedVersion(target: Target, restApiId: string, stageName: string): Promise<string | undefined> {
  const client = gateway(target);
  const stage = await ifThere('GET', `the stage ${stageName}`, client.getStage({ restApiId, stageName }));
  return (
    stage &&
    (
      await ifThere(
        'GET',
        `the stage ${stageName}`,
        client.getDeployment({ restApiId, deploymentId: stage.deploymentId }),
      )
    )?.description
  );
}

export const restApi: Driver<ApiSpec, RestApi> = {
  kind: 'REST API',
  read,
  create: (target, { title }) =>
    call(
      'POST',
      title,
      gateway(target).createRestApi({
        name: title,
        tags: { [TAG]: target.name },
        endpointConfiguration: { types: ['REGIONAL'] },
      }),
    ),
  async changes(target, spec, { id: restApiId = '', name }) {
    const [client, { title, stage }] = [gateway(target), spec];
    const pages = paginateGetResources({ client, pageSize: 500 }, { restApiId, embed: ['methods'] });
    const [resources, deployed] = await Promise.all([
      call(
        'GET',
        title,
        allOf(pages, (page) => page.items),
      ),
      deployedVersion(target, restApiId, stage),
    ]);
    const changes = routeChanges(target, restApiId, backendsOf(target, spec), resources);
    const description = digestOf(spec.roleArn, ...spec.routes.map((route) => JSON.stringify(route)).sort());
    return [
      ...changeIf(name !== title, 'name', () =>
        call(
          'PATCH',
          title,
          client.updateRestApi({ restApiId, patchOperations: [{ op: 'replace', path: '/name', value: title }] }),
        ),
      ),
      ...changes,
      ...changeIf(changes.length > 0 || deployed !== description, `deploy the stage ${stage}`, () =>
        call('POST', title, client.createDeployment({ restApiId, stageName: stage, description })),
      ),
    ];
  },
  list: async (site) => (await allApis(site)).flatMap(namesOf),
  async delete(target) {
    // A call that the SDK repeated may have made two.
    for (const { id } of (await allApis(target)).filter((api) => namesOf(api).includes(target.name))) {
      await ifThere('DELETE', `the REST API ${id ?? ''}`, deleteInTurn(target, id));
    }
  },
};
