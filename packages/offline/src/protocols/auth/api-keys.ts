import { randomBytes } from 'node:crypto';
import { isRecord, valueAt } from '@stagekit/core/internal';
import { listOf, type ServerSetup } from '../setup.js';

/** An entry is a key's name, a key, or a map from usage plans to further entries. */
function valuesOf(entry: unknown): string[] {
  if (Array.isArray(entry)) return entry.flatMap(valuesOf);
  if (!isRecord(entry) || entry.enabled === false) return [];
  return typeof entry.value === 'string' ? [entry.value] : Object.values(entry).filter(Array.isArray).flatMap(valuesOf);
}

/** The keys that private routes accept. Only a generated one is ever printed. */
export function apiKeysOf({ service, options, reporter, lasting }: ServerSetup): Set<string> {
  const written = valueAt(service.provider, 'apiGateway', 'apiKeys') ?? service.provider.apiKeys;
  const keys = new Set([...valuesOf(written), ...listOf(options.apiKey)]);
  if (keys.size > 0) return keys;
  if (lasting.generatedApiKey === undefined) {
    lasting.generatedApiKey = randomBytes(20).toString('hex');
    reporter.line(`API key for private routes (x-api-key): ${lasting.generatedApiKey}`);
  }
  return new Set([lasting.generatedApiKey]);
}
