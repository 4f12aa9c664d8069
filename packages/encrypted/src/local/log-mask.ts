// Masks secrets in all that a local run prints. Handlers' output passes through this process's two streams.
import type { Environment, Service } from '@stagekit/core/internal';
import { isPrintingResult } from '@stagekit/core/internal/host/invoke-local';
import { memo } from '@stagekit/core/internal/util/memo';
import { escapeRegExp } from '@stagekit/core/internal/util/wildcard';
import { manifestOf } from '../environment.js';

const MASK = '<secret>';
/** A shorter value, such as "true", turns up in any log. */
const SHORTEST_MASKED = 6;

function secretsIn(variables: Environment): string[] {
  const manifest = manifestOf(variables);
  if (manifest?.mode !== 'plain') return [];
  return [...manifest.names, ...Object.keys(manifest.live ?? {})].flatMap((name) => {
    const value = variables[name];
    if (typeof value !== 'string') return [];
    return manifest.spans?.[name]?.map((span) => value.slice(...span)) ?? value;
  });
}

/** As it is, as JSON and a URL spell it, and line by line, since a logger may put a prefix before each. */
const spellingsOf = (value: string): string[] => [
  value,
  JSON.stringify(value).slice(1, -1),
  encodeURIComponent(Buffer.from(value).toString()),
  ...(value.includes('\n') ? value.split('\n').map((line) => line.trim()) : []),
];

export function maskerOf(values: Iterable<string>): (text: string) => string {
  const spellings = [...new Set([...values].flatMap(spellingsOf))].filter(({ length }) => length >= SHORTEST_MASKED);
  if (spellings.length === 0) return (text) => text;
  const pattern = new RegExp(
    spellings
      .sort((a, b) => b.length - a.length)
      .map(escapeRegExp)
      .join('|'),
    'g',
  );
  return (text) => text.replace(pattern, MASK);
}

/** `known` are the values opened at the start. An edit while the server runs brings others, in a new `functions`. */
export function maskOutput(service: Service, known: string[]): void {
  const maskerFor = memo((functions: Service['functions']) => {
    const environments = Object.values(functions).map(({ environment }) => ({
      ...service.provider.environment,
      ...environment,
    }));
    return maskerOf([...known, ...environments.flatMap(secretsIn)]);
  });
  for (const stream of [process.stdout, process.stderr]) {
    const write = stream.write.bind(stream) as (chunk: unknown, ...rest: unknown[]) => boolean;
    stream.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
      const text = typeof chunk === 'string' ? chunk : Buffer.from(chunk).toString();
      const masked = maskerFor(service.functions)(text);
      // Bytes that hold no secret stay as they are, whatever their encoding.
      if (masked === text) return write(chunk, ...rest);
      // A result is data, which a script may read.
      return write(isPrintingResult() ? chunk : masked, ...rest);
    };
  }
}
