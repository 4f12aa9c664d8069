// EventBridge's events, and what a rule makes of one for its target.
import { atJsonPath } from './json-path.js';

export interface RuleEventParts {
  id: string;
  time: number;
  account: string;
  region: string;
  source: string;
  detailType: string;
  resources: string[];
  detail: unknown;
}

export const ruleEvent = (parts: RuleEventParts): object => ({
  version: '0',
  id: parts.id,
  'detail-type': parts.detailType,
  source: parts.source,
  account: parts.account,
  time: new Date(parts.time).toISOString().replace(/\.\d+Z$/, 'Z'),
  region: parts.region,
  resources: parts.resources,
  detail: parts.detail,
});

/** The parts that every firing of a schedule has in common. */
export const SCHEDULED = { source: 'aws.events', detailType: 'Scheduled Event', detail: {} };

export interface RuleInput {
  /** JSON text that takes the event's place. */
  input?: string;
  inputPath?: string;
  inputTransformer?: { inputPathsMap?: Record<string, string>; inputTemplate: string };
}

export interface RuleMatch {
  time: number;
  ruleName: string;
  ruleArn: string;
}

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

/** The event as JSON, unless the target's input makes it something else. */
export function shapedInput(
  event: object,
  { input, inputPath, inputTransformer }: RuleInput,
  match: RuleMatch,
): string {
  if (input !== undefined) return input;
  if (!inputTransformer) return JSON.stringify(atJsonPath(event, inputPath ?? '$') ?? null);
  const paths = Object.entries(inputTransformer.inputPathsMap ?? {});
  const values = new Map<string, unknown>([
    ['aws.events.rule-arn', match.ruleArn],
    ['aws.events.rule-name', match.ruleName],
    ['aws.events.event.ingestion-time', new Date(match.time).toISOString()],
    ['aws.events.event', { ...event, detail: undefined }],
    ['aws.events.event.json', event],
    ...paths.map(([name, path]): [string, unknown] => [name, atJsonPath(event, path)]),
  ]);
  return fillTemplate(inputTransformer.inputTemplate, values);
}
