import { didYouMean, isRecord, valueAt } from '@stagekit/core/internal';
import { sideBySide, type Ask } from './answers.js';
import { unresolvable } from './faults.js';
import { joined } from './scope.js';

const REFERENCE = /\{\{resolve:([^{}]*)\}\}/;
const PARTS_OF_A_SECRET_ARN = 7;

function jsonField(text: string, id: string, key: string): string {
  let secret: unknown;
  try {
    secret = JSON.parse(text);
  } catch {
    // The parser's message would quote the secret.
  }
  if (!isRecord(secret)) throw unresolvable(`Secret "${id}" is not a JSON object, so it has no key "${key}".`);
  const value = valueAt(secret, key);
  if (typeof value === 'string') return value;
  const isExactNumber = typeof value === 'number' && Math.abs(value) <= Number.MAX_SAFE_INTEGER;
  if (isExactNumber || typeof value === 'boolean') return String(value);
  throw unresolvable(`Secret "${id}" has no ${value === undefined ? '' : 'text under its '}key "${key}".`);
}

function secret(parts: string[], ask: Ask): string {
  const idLength = parts[0] === 'arn' ? PARTS_OF_A_SECRET_ARN : 1;
  const id = parts.slice(0, idLength).join(':');
  const [kind, key, versionStage, versionId, ...rest] = parts.slice(idLength).map((part) => part || undefined);
  if (id === '' || (kind ?? 'SecretString') !== 'SecretString' || rest.length > 0) {
    throw unresolvable('Write a secret as {{resolve:secretsmanager:id:SecretString:key:stage:version}}.');
  }
  const text = ask('secret', { id, versionStage, versionId });
  return key === undefined ? text : jsonField(text, id, key);
}

function referenced(reference: string, ask: Ask): string {
  const [service = '', ...parts] = reference.split(':');
  if (service === 'secretsmanager') return secret(parts, ask);
  if (service === 'ssm') return ask('ssmParameter', parts.join(':').replace(/:$/, ''));
  if (service === 'ssm-secure') {
    throw unresolvable('CloudFormation refuses ssm-secure in an environment. Use secretsmanager instead.');
  }
  throw unresolvable(`"${service}" is no kind of dynamic reference.${didYouMean(service, ['ssm', 'secretsmanager'])}`);
}

/** Fills in `{{resolve:…}}`. As in CloudFormation, this comes after all functions, and its results are not read again. */
export function withDynamicReferences(text: string, ask: Ask): string {
  if (!text.includes('{{resolve:')) return text;
  const parts = [...text.split(REFERENCE).entries()];
  return joined(sideBySide(parts, ([index, part]) => (index % 2 === 1 ? referenced(part, ask) : part)));
}
