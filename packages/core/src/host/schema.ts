import type { Serverless } from './types.js';
import { isRecord, valueAt } from '../util/values.js';

/**
 * Lets `provider.deploymentBucket` take further names and keys. The public API refuses to extend a key that the host
 * defines, so this is the suite's one private access. A host of another shape is left as it is, and reports the keys.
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
