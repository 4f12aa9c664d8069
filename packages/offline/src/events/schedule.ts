import { isRecord } from '@stagekit/core/internal';
import { ACCOUNT_ID } from './deployment.js';
import { atJsonPath } from './json-path.js';
import { parseJson } from './reply.js';

export interface ScheduleInput {
  input?: unknown;
  inputPath?: string;
  inputTransformer?: { inputPathsMap?: Record<string, string>; inputTemplate: string };
}

export interface Firing {
  id: string;
  time: number;
  region: string;
  ruleName: string;
  ruleArn: string;
}

const standardEvent = ({ id, time, region, ruleArn }: Firing): object => ({
  version: '0',
  id,
  'detail-type': 'Scheduled Event',
  source: 'aws.events',
  account: ACCOUNT_ID,
  time: new Date(time).toISOString().replace(/\.\d+Z$/, 'Z'),
  region,
  resources: [ruleArn],
  detail: {},
});

/** A placeholder becomes JSON where it stands alone, and escaped text within a string. */
function fillTemplate(template: string, values: Map<string, unknown>): string {
  const inString = (placeholder: string, name: string): string => {
    if (!values.has(name)) return placeholder;
    const value = values.get(name) ?? '';
    const text = typeof value === 'string' ? value : JSON.stringify(value).replaceAll('"', '');
    return JSON.stringify(text).slice(1, -1);
  };
  return template.replace(/"(?:[^"\\]|\\.)*"|<([\w.-]+)>/g, (token, name: string | undefined) => {
    if (name === undefined) return token.replace(/<([\w.-]+)>/g, inString);
    return values.has(name) ? JSON.stringify(values.get(name) ?? null) : token;
  });
}

/** The event of one firing as JSON, unless the configured input makes it something else. */
export function scheduleEvent({ input, inputPath, inputTransformer }: ScheduleInput, firing: Firing): string {
  if (typeof input === 'string') return input;
  // The framework reads a `body` that is JSON text as the value that it stands for.
  if (isRecord(input) && typeof input.body === 'string') {
    return JSON.stringify({ ...input, body: parseJson(input.body) ?? input.body });
  }
  if (input !== undefined && input !== null) return JSON.stringify(input);
  const event = standardEvent(firing);
  if (!inputTransformer) return JSON.stringify(atJsonPath(event, inputPath ?? '$') ?? null);
  const paths = Object.entries(inputTransformer.inputPathsMap ?? {});
  const values = new Map<string, unknown>([
    ['aws.events.rule-arn', firing.ruleArn],
    ['aws.events.rule-name', firing.ruleName],
    ['aws.events.event.ingestion-time', new Date(firing.time).toISOString()],
    ['aws.events.event', { ...event, detail: undefined }],
    ['aws.events.event.json', event],
    ...paths.map(([name, path]): [string, unknown] => [name, atJsonPath(event, path)]),
  ]);
  return fillTemplate(inputTransformer.inputTemplate, values);
}
