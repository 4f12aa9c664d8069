// From an access log's format to the Logs Insights command that takes its lines apart.
import { isRecord } from '@stagekit/core/internal';

/** The fields that the command makes, each with the variables that can fill it, the best first. */
const FIELDS = {
  routeName: ['routeKey', 'resourcePath', 'path'],
  routeMethod: ['httpMethod'],
  routeStatus: ['status'],
  tookMs: ['responseLatency', 'integrationLatency', 'integration.latency'],
};
const VARIABLE = /\$context\.(\w+(?:\.\w+)*)/;
const JSON_PIECE = /"(?:[^"\\]|\\.)*"|\$context[\w.]+/g;
/** Any other variable is "-" for some requests, such as refused ones. Without quotes, that makes the line no JSON. */
const ALWAYS_A_NUMBER = /^\$context\.(status|responseLatency|requestTimeEpoch)$/;

export interface AccessFields {
  command: string;
  hasMethod: boolean;
  hasLatency: boolean;
  /** The JSON field with the time that API Gateway's own Latency metric measures. */
  responseLatency: string | undefined;
}

function* leaves(value: unknown, path: string[] = []): Generator<[text: string, path: string]> {
  if (typeof value === 'string') yield [value, path.join('.')];
  if (isRecord(value)) for (const [key, inner] of Object.entries(value)) yield* leaves(inner, [...path, key]);
}

/** The field that Logs Insights finds by itself for each variable of a JSON format. */
function jsonFields(format: string): Map<string, string> {
  // A variable may stand without quotes where it gives a number.
  const quoted = format.replace(JSON_PIECE, (one) => (one.startsWith('"') ? one : `"${one}"`));
  try {
    const named = [...leaves(JSON.parse(quoted))].filter(([, path]) => !path.includes('`'));
    return new Map(
      named.map(([text, path]) => [
        text.replace('$context.', ''),
        /^[a-z][a-z\d.]*$/i.test(path) ? path : `\`${path}\``,
      ]),
    );
  } catch {
    return new Map();
  }
}

/** `pieces` alternate between literal text and a variable's name. */
function parseCommand(pieces: string[], chosen: Map<string, string>): string {
  const needed = pieces.slice(0, Math.max(...[...chosen.keys()].map((variable) => indexIn(pieces, variable))) + 2);
  const parts = needed.map((piece, index) => {
    if (index % 2 === 0) return piece.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&').replace(/\s+/g, '\\s+');
    const field = indexIn(pieces, piece) === index ? chosen.get(piece) : undefined;
    if (field === undefined) return '.*?';
    return `(?<${field}>${{ routeStatus: '\\d+', tookMs: '\\d+|-', routeMethod: '[A-Z]+|-' }[field] ?? '.*?'})`;
  });
  return `parse @message /^${parts.join('')}${needed.length === pieces.length ? '\\s*$' : ''}/`;
}

const indexIn = (pieces: string[], variable: string): number =>
  pieces.findIndex((piece, index) => index % 2 === 1 && piece === variable);

/** Undefined for a format that names no route or no status. */
export function accessFields(format: string, apiType: 'rest' | 'http'): AccessFields | undefined {
  const pieces = format.trim().split(VARIABLE);
  const chosen = new Map<string, string>();
  for (const [field, variables] of Object.entries(FIELDS)) {
    // A REST API writes "-" for the route key.
    const variable = variables.find((one) => indexIn(pieces, one) > 0 && (one !== 'routeKey' || apiType === 'http'));
    if (variable !== undefined) chosen.set(variable, field);
  }
  const fields = new Set(chosen.values());
  if (!fields.has('routeName') || !fields.has('routeStatus')) return undefined;
  const json = jsonFields(format);
  const staysJson = (format.match(JSON_PIECE) ?? []).every((one) => one.startsWith('"') || ALWAYS_A_NUMBER.test(one));
  const isDiscovered = staysJson && [...chosen.keys()].every((variable) => json.has(variable));
  const command = isDiscovered
    ? `fields ${[...chosen].map(([variable, field]) => `${json.get(variable) ?? ''} as ${field}`).join(', ')}`
    : parseCommand(pieces, chosen);
  return {
    command,
    hasMethod: fields.has('routeMethod'),
    hasLatency: fields.has('tookMs'),
    responseLatency: json.get('responseLatency'),
  };
}
