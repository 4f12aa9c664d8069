// The values under `custom.stagekit.local` that stand in for what other stacks and people have put into AWS.
import type { Parameter } from '@stagekit/core/internal/host/variables';

/** Parameter Store shows each secret under this prefix. */
export const SECRET_PREFIX = '/aws/reference/secretsmanager/';

export const textOf = (value: unknown): string => (typeof value === 'string' ? value : JSON.stringify(value));

/** The type is the one from which the framework makes the same list or map again. */
export function parameterOf(name: string, value: unknown): Parameter {
  if (Array.isArray(value)) return { Type: 'StringList', Value: value.map(textOf).join(',') };
  const isSecure = typeof value === 'object' || name.startsWith(SECRET_PREFIX);
  return { Type: isSecure ? 'SecureString' : 'String', Value: textOf(value) };
}

/** Shows where a missing value goes, as in `parameters: { "/shop/colour": <value> }`. */
export function lineToAdd(setting: 'parameters' | 'outputs' | 'imports', ...keys: string[]): string {
  const line = keys.reduceRight((inner, key) => `{ ${JSON.stringify(key)}: ${inner} }`, '<value>');
  return `Add this under custom.stagekit.local:  ${setting}: ${line}`;
}
