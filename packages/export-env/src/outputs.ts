// The stack's outputs as variables.
import type { Variables } from './run.js';

/** `ServiceEndpoint` is SERVICE_ENDPOINT, `HttpAPIUrl` HTTP_API_URL, and `S3Bucket` S3_BUCKET. */
export const variableNameOf = (outputKey: string): string =>
  outputKey
    .replace(/([a-z\d])([A-Z])/g, '$1_$2')
    .replace(/([A-Z])([A-Z][a-z])/g, '$1_$2')
    .toUpperCase();

/** What the service sets wins, and so does the first of two outputs that are spelt alike. */
export function withOutputs(variables: Variables, outputs: Variables, warn: (message: string) => void): Variables {
  const all = new Map(Object.entries(variables));
  for (const [key, value] of Object.entries(outputs).sort(([a], [b]) => (a < b ? -1 : 1))) {
    const name = variableNameOf(key);
    if (all.has(name)) warn(`The output ${key} is left out, because there is a variable ${name} already.`);
    else all.set(name, value);
  }
  return Object.fromEntries(all);
}
