import type { Parameter } from '@stagekit/core/internal/host/variables';
import { arnOf } from '../arns.js';
import type { Client } from '../front/client.js';
import type { Resource } from '../plan/types.js';
import { isNew, required, type Declared, type Keeper, type ResourceType, type Scalar } from './type.js';

interface Properties {
  Name: string;
  Type: Parameter['Type'];
  Value: Scalar;
}

const nameOfParameter = ({ properties, generatedName }: Declared<Properties>): string =>
  properties.Name ?? `CFN-${generatedName(128)}`;

const settingsOf = ({ properties }: Declared<Properties>): Parameter => ({
  Type: properties.Type ?? 'String',
  Value: String(required(properties.Value, 'Value')),
});

export const parameter: ResourceType<Properties> = {
  ref: nameOfParameter,
  attribute(declared, name) {
    if (name === 'Type' || name === 'Value') return settingsOf(declared)[name];
    const path = nameOfParameter(declared).replace(/^\//, '');
    return name === 'Arn' ? arnOf(declared.region, 'ssm', `parameter/${path}`) : undefined;
  },
  plan(declared, plan) {
    const { logicalId } = declared;
    const name = nameOfParameter(declared);
    plan.resources.push({ logicalId, type: 'AWS::SSM::Parameter', name, settings: settingsOf(declared) });
  },
};

const put = (aws: Client, { name, settings }: Resource<Parameter>, Overwrite: boolean): Promise<unknown> =>
  aws.json('ssm', 'PutParameter', { Name: name, ...settings, Overwrite });

export const parameterKeeper: Keeper<Parameter> = {
  service: 'ssm',
  create: (aws, resource) => isNew(put(aws, resource, false)),
  update: (aws, resource) => put(aws, resource, true),
  reset: (aws, resource) => put(aws, resource, true),
};
