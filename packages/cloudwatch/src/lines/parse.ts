// What one event of a Lambda function's log says, in the text format or the JSON one.
import { isRecord, valueAt } from '@stagekit/core/internal';

export interface ParsedLine {
  /** `own` is what the function wrote. The others are Lambda's. */
  kind: 'own' | 'start' | 'report' | 'init' | 'platform';
  /** Only where the line itself has one. */
  requestId?: string;
  level?: string;
  message: string;
  /** An error, a timeout or a crash. */
  isFailure: boolean;
}

type Json = Record<string, unknown>;

const FAILED_LEVELS = new Set(['ERROR', 'FATAL', 'CRITICAL']);
const FAILED_STATUSES = new Set(['timeout', 'error', 'failure']);
const PINO_LEVELS: Partial<Record<number, string>> = {
  10: 'TRACE',
  20: 'DEBUG',
  30: 'INFO',
  40: 'WARN',
  50: 'ERROR',
  60: 'FATAL',
};
const KINDS = new Map<string, ParsedLine['kind']>([
  ['START', 'start'],
  ['REPORT', 'report'],
  ['INIT_START', 'init'],
  ['platform.start', 'start'],
  ['platform.report', 'report'],
  ['platform.initStart', 'init'],
]);
const FIGURES = [
  ['durationMs', 'Duration', 'ms'],
  ['billedDurationMs', 'Billed Duration', 'ms'],
  ['memorySizeMB', 'Memory Size', 'MB'],
  ['maxMemoryUsedMB', 'Max Memory Used', 'MB'],
  ['initDurationMs', 'Init Duration', 'ms'],
  ['restoreDurationMs', 'Restore Duration', 'ms'],
] as const;

const TIME = String.raw`\d{4}-\d\d-\d\dT[\d:.]+Z`;
const OF_REQUEST = /^(START|END|REPORT) RequestId: (\S+)\s*/;
const OF_ENVIRONMENT =
  /^(INIT_START|INIT_REPORT|RESTORE_START|RESTORE_REPORT|EXTENSION|TELEMETRY|LOGS)(?= \w+ \w+:|\tName:)/;
const NODE = new RegExp(String.raw`^${TIME}\t(?<id>\S+)\t(?<level>[A-Za-z]+)\t`);
const PYTHON = new RegExp(String.raw`^\[(?<level>DEBUG|INFO|WARNING|ERROR|CRITICAL)\](?:\t${TIME}\t(?<id>\S*)\t| )`);
/** How Lambda told of a timeout or a crash before the REPORT line had a status. */
const OLD_ENDING = new RegExp(
  String.raw`^(?:${TIME} |RequestId: )(?<id>\S+) (?=Task timed out after|Error: Runtime (?:exited|failed))`,
);

/** Each failure, and each line that starts a request or an environment, holds one of these. */
export const FAILURE_TERMS = [
  ...['ERROR', 'Error', 'error', 'FATAL', 'fatal', 'CRITICAL', 'level'],
  ...['Status: ', 'timeout', 'failure', 'Task timed out'],
  ...['START', 'platform.start', 'platform.initStart'],
];

const textOf = (value: unknown): string | undefined => (typeof value === 'string' && value !== '' ? value : undefined);

function jsonIn(text: string): Json | undefined {
  if (!text.startsWith('{')) return undefined;
  try {
    const value: unknown = JSON.parse(text);
    return isRecord(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

const isThrown = (value: unknown): value is Json => typeof valueAt(value, 'errorMessage') === 'string';

/** An error that the runtime wrote as JSON, in the form of a stack trace. */
function describeThrown({ errorType, errorMessage, stack, stackTrace, trace, ...others }: Json): string {
  const heading = `${textOf(errorType) ?? 'Error'}: ${String(errorMessage)}`;
  const frames = [stack, stackTrace, trace].flat().flatMap((frame) => textOf(frame)?.trimEnd() ?? []);
  // A trace of Node.js starts with the heading.
  const lines = frames.join('\n').startsWith(heading) ? frames : [heading, ...frames];
  return [...lines, ...(Object.keys(others).length > 0 ? [JSON.stringify(others)] : [])].join('\n');
}

function ownLine(message: string, level?: string, requestId?: string): ParsedLine {
  return {
    kind: 'own',
    // Node.js writes this word before the first request.
    requestId: requestId === 'undefined' ? undefined : textOf(requestId),
    level,
    message,
    isFailure: FAILED_LEVELS.has(level ?? ''),
  };
}

function describeReport(record: unknown): string {
  const figures = FIGURES.flatMap(([key, name, unit]) => {
    const value = valueAt(record, 'metrics', key);
    return typeof value === 'number' ? [`${name}: ${value} ${unit}`] : [];
  });
  const [status, errorType] = ['status', 'errorType'].map((key) => textOf(valueAt(record, key)));
  const ending = [status && `Status: ${status}`, errorType && `Error Type: ${errorType}`].filter(Boolean);
  return `REPORT ${[...figures, ...ending].join('\t')}`;
}

function platformJson(type: string, record: unknown): ParsedLine {
  const kind = KINDS.get(type) ?? 'platform';
  // A runtimeDone event has the status of the report that follows it.
  const isFailure = /report$/i.test(type) && FAILED_STATUSES.has(textOf(valueAt(record, 'status')) ?? '');
  const inWords: Partial<Record<string, string>> = {
    start: `START Version: ${textOf(valueAt(record, 'version')) ?? '?'}`,
    report: describeReport(record),
  };
  const message = inWords[kind] ?? `${type} ${JSON.stringify(record)}`;
  return { kind, requestId: textOf(valueAt(record, 'requestId')), message, isFailure };
}

function levelOf({ level, log_level }: Json): string | undefined {
  return typeof level === 'number' ? PINO_LEVELS[level] : (textOf(level) ?? textOf(log_level))?.toUpperCase();
}

/** A JSON logger that writes with console.log gets the runtime's level INFO around its own. */
function levelAround(outer: string | undefined, message: unknown): string | undefined {
  const logged = typeof message === 'string' ? jsonIn(message) : message;
  const inner = isRecord(logged) ? levelOf(logged) : undefined;
  return FAILED_LEVELS.has(inner ?? '') ? inner : outer;
}

function jsonLine(json: Json, written: string): ParsedLine {
  const type = textOf(json.type);
  if (type?.startsWith('platform.') && isRecord(json.record)) return platformJson(type, json.record);
  const { timestamp, level, log_level, requestId, message, ...others } = json;
  const named = levelAround(levelOf(json), message) ?? (isThrown(json) ? 'ERROR' : undefined);
  // In a line of another shape, a requestId may be the application's own.
  const id = timestamp === undefined ? undefined : textOf(requestId);
  if (message === undefined && isThrown(others)) return ownLine(describeThrown(others), named, id);
  if (id === undefined || message === undefined) return ownLine(written, named, id);
  const text = isThrown(message) ? describeThrown(message) : (textOf(message) ?? JSON.stringify(message));
  return ownLine(Object.keys(others).length > 0 ? `${text} ${JSON.stringify(others)}` : text, named, id);
}

function platformText(word: string, rest: string, requestId?: string): ParsedLine {
  const isFailure = word.endsWith('REPORT') && FAILED_STATUSES.has(/\sStatus: (\w+)/.exec(rest)?.[1] ?? '');
  return { kind: KINDS.get(word) ?? 'platform', requestId, message: `${word} ${rest.trim()}`.trim(), isFailure };
}

/** Node.js writes an error as some words, a tab and JSON. */
function withTrace(text: string): string {
  const [words = '', ...rest] = text.split('\t');
  const thrown = jsonIn(rest.join('\t'));
  return isThrown(thrown) ? `${words.trim()} ${describeThrown(thrown)}` : text;
}

export function parseLine(event: string): ParsedLine {
  const text = event.trimEnd();
  const json = jsonIn(text);
  if (json) return jsonLine(json, text);

  const [lead, word, requestId] = OF_REQUEST.exec(text) ?? OF_ENVIRONMENT.exec(text) ?? [];
  if (lead && word) return platformText(word, text.slice(lead.length), requestId);

  const prefix = NODE.exec(text) ?? PYTHON.exec(text) ?? OLD_ENDING.exec(text);
  if (!prefix) return ownLine(text);
  const { id, level = 'ERROR' } = prefix.groups ?? {};
  const message = text.slice(prefix[0].length);
  return ownLine(withTrace(message), levelAround(level.toUpperCase(), message), id);
}
