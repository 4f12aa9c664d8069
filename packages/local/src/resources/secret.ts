import { randomUUID } from 'node:crypto';
import { arnOf, sha256 } from '../arns.js';
import type { Client } from '../front/client.js';
import { textOf } from '../given-values.js';
import type { Resource } from '../plan/types.js';
import { documentOf, isNew, type Declared, type Keeper, type ResourceType, type Scalar } from './type.js';

interface Properties {
  Name: string;
  SecretString: unknown;
  GenerateSecretString: { SecretStringTemplate?: string; GenerateStringKey?: string; PasswordLength?: Scalar };
}

const nameOfSecret = ({ properties, generatedName }: Declared<Properties>): string =>
  properties.Name ?? generatedName(256);

/** The name in a secret's id, which may be an ARN. */
export const secretNameIn = (id: string): string => id.replace(/^arn:.*?:secret:/, '');

/** A generated value is made from the name, so that it is the same in every run and every terminal. */
export function secretValueOf(declared: Declared<Properties>): string {
  const { SecretString, GenerateSecretString } = declared.properties;
  if (SecretString !== undefined) return textOf(SecretString);
  const { SecretStringTemplate, GenerateStringKey, PasswordLength = 32 } = GenerateSecretString ?? {};
  const password = ''.padEnd(Number(PasswordLength), sha256(nameOfSecret(declared)));
  if (GenerateStringKey === undefined) return password;
  const template = documentOf(SecretStringTemplate, 'SecretStringTemplate') as object | undefined;
  return JSON.stringify({ ...template, [GenerateStringKey]: password });
}

export const secret: ResourceType<Properties> = {
  // Without the six random characters at its end, an ARN still finds its secret.
  ref: (declared) => arnOf(declared.region, 'secretsmanager', `secret:${nameOfSecret(declared)}`),
  plan(declared, plan) {
    const { logicalId } = declared;
    const name = nameOfSecret(declared);
    plan.resources.push({ logicalId, type: 'AWS::SecretsManager::Secret', name, settings: secretValueOf(declared) });
  },
};

const valueOf = (SecretString: string): object => ({ SecretString, ClientRequestToken: randomUUID() });

const put = (aws: Client, { name, settings }: Resource<string>): Promise<unknown> =>
  aws.json('secretsmanager', 'PutSecretValue', { SecretId: name, ...valueOf(settings) });

export const secretKeeper: Keeper<string> = {
  service: 'secretsmanager',
  create: (aws, { name, settings }) =>
    isNew(aws.json('secretsmanager', 'CreateSecret', { Name: name, ...valueOf(settings) })),
  update: put,
  reset: put,
};
