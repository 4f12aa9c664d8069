// The hosts' configuration schema. Their public API adds keys, but refuses to extend one that they define.
import { codeOf } from '../util/errors.js';
import type { Serverless } from './types.js';
import { isRecord, valueAt } from '../util/values.js';

/**
 * Lets `provider.deploymentBucket` take further names and keys.
 * A host of another shape is left as it is, and reports the keys.
 * The names must hold nothing that is special in a regular expression.
 */
export function widenBucketSchema(serverless: Serverless, names: readonly string[], properties: object): void {
  const schema = valueAt(serverless.configSchemaHandler, 'schema');
  const pattern = valueAt(schema, 'definitions', 'awsS3BucketName', 'pattern');
  const forms = valueAt(schema, 'properties', 'provider', 'properties', 'deploymentBucket', 'anyOf');
  if (typeof pattern !== 'string' || !Array.isArray(forms)) return;
  const keys = valueAt(forms[1], 'properties');
  if (!isRecord(keys)) return;
  // One flat pattern, since with a nested anyOf the host no longer tells the user which key is at fault.
  const name = (): object => ({ type: 'string', maxLength: 63, pattern: `^(${names.join('|')})$|${pattern}` });
  forms[0] = name();
  Object.assign(keys, structuredClone(properties), { name: name() });
}

/** Lambda's runtimes that are younger than the list in serverless 3.0. */
const NEWER_RUNTIMES = [
  ...['nodejs16.x', 'nodejs18.x', 'nodejs20.x', 'nodejs22.x', 'nodejs24.x'],
  ...['python3.10', 'python3.11', 'python3.12', 'python3.13', 'python3.14'],
  ...['java17', 'java21', 'java25', 'java8.al2023', 'java11.al2023', 'java17.al2023'],
  ...['dotnet6', 'dotnet8', 'dotnet9', 'dotnet10'],
  ...['ruby3.2', 'ruby3.3', 'ruby3.4', 'ruby4.0'],
  'provided.al2023',
];

/** Without this, serverless 3.40 would take no Node.js that Lambda still supports. */
export function widenRuntimes(serverless: Serverless): void {
  const known = valueAt(serverless.configSchemaHandler, 'schema', 'definitions', 'awsLambdaRuntime', 'enum');
  if (Array.isArray(known)) known.push(...NEWER_RUNTIMES.filter((runtime) => !known.includes(runtime)));
}

/** Adds a key to every function. False when the host has it built in, as Serverless 4 has `alarms`. */
export function defineFunctionProperty(serverless: Serverless, name: string, schema: object): boolean {
  try {
    serverless.configSchemaHandler.defineFunctionProperties('aws', { properties: { [name]: schema } });
    return true;
  } catch (error) {
    if (codeOf(error) === 'SCHEMA_COLLISION') return false;
    throw error;
  }
}
