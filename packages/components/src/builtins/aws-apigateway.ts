import { partitionOf } from '@stagekit/core/internal/aws';
import { restApi } from '../aws/rest-api.js';
import { UNKNOWN } from '../variables.js';
import { showing, text, type BuiltIn } from './built-in.js';
import { flattenRoutes } from './routes.js';

export interface GatewayInputs {
  name: string;
  routes: object;
  roleArn?: string;
}

export const apiGateway: BuiltIn<GatewayInputs> = {
  inputTypes: {
    name: text("The API's name.", { default: 'apig-${self.instanceId}', minLength: 1 }),
    routes: { type: 'object', required: true, description: 'Paths, with methods and further paths under them.' },
    roleArn: text('The role with which it calls the functions. By default one that can call just those.'),
  },
  outputTypes: {
    id: text("The API's id."),
    name: text("The API's name."),
    url: text('The address of its stage, ending in a slash.'),
    urls: { type: 'string[]', description: 'The address of each path.' },
  },
  check: ({ routes }) => flattenRoutes(routes).faults,
  commands: {
    async deploy({ name, routes: tree, roleArn: givenRole }, { instanceId, stage, region, load }, { resources }) {
      const { routes } = flattenRoutes(tree);
      const ownRole = async (): Promise<string> => {
        const Resource = [...new Set(routes.map(({ lambdaArn }) => lambdaArn))].sort();
        const statements = [{ Effect: 'Allow', Action: 'lambda:InvokeFunction', Resource }];
        const role = await load('aws-iam-role', 'defaultRole', { service: 'apigateway.amazonaws.com', statements });
        return (await role.deploy()).arn as string;
      };
      const roleArn = givenRole ?? (await ownRole());
      const [identity = instanceId] = await resources.names(restApi.kind);
      const { id = UNKNOWN } =
        (await resources.ensure(restApi, identity, { title: name, stage, roleArn, routes })) ?? {};
      const url = `https://${id}.execute-api.${region}.${partitionOf(region).urlSuffix}/${stage}/`;
      return { id, name, url, urls: [...new Set(routes.map(({ path }) => url + path.slice(1)))] };
    },
    info: showing('url'),
  },
};
