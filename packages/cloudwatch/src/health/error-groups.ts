// The errors in functions' logs, grouped so that ids and numbers do not split one into many.
import { groupBy, ranked } from '@stagekit/core/internal/util/lists';
import { numberIn, type Row } from '../log-reader.js';
import { describeEnding, withoutEchoes } from './endings.js';
import { sumOf } from './percentiles.js';

const TOP = 10;
const LONGEST_LABEL = 140;
const LONGEST_TEXT = 200;

// Logs Insights groups by the stretches of a message between words that hold a digit or stand before an @.
const STRETCHES = Array.from({ length: 12 }, (_, index) => `part${index + 1}`);
const STRETCH = String.raw`(?:[A-Za-z_-]+(?:[^\w@-]|$)|[^\w-])*`;
/** A time or an address is one such word, or it alone would use up the stretches. */
const VARYING = String.raw`[\w-]*(?:[.:,]\d[\w-]*)*`;
/** The start of a message that decides its row. */
const GROUPED = new RegExp(`^${STRETCHES.map(() => STRETCH).join(VARYING)}`);

export const ERROR_QUERY = [
  String.raw`filter @message like /\t(ERROR|FATAL)\t|^\[(ERROR|CRITICAL)\]|^\{\s*"error(Message|Type)"|Task timed out after|Error: Runtime exited|^REPORT .*Status: (timeout|error|failure)/` +
    ' or level in ["ERROR", "FATAL", "CRITICAL", "error", "fatal"] or log_level = "ERROR"' +
    // The levels "error" and "fatal" of pino.
    ' or level = 50 or level = 60' +
    ' or (type = "platform.report" and record.status in ["timeout", "error", "failure"])',
  String.raw`parse @message /"errorType":\s*"(?<thrownType>[^"]{1,80})"/`,
  String.raw`parse @message /"errorMessage":\s*"(?<thrownText>(?:[^"\\]|\\.){1,200})/`,
  // The first line is the message, but for a logged object, whose first line is a bracket.
  String.raw`parse @message /(?:\t(?:ERROR|FATAL)\t|^\[(?:ERROR|CRITICAL)\]\s(?:\S+Z\t\S*\t)?)\s*(?<loggedText>[{\[][\r\n][\s\S]{1,200}|[^\r\n]{1,200})/`,
  String.raw`parse @message /(?<platformText>Task timed out|Runtime exited[^\r\n]{0,120})/`,
  String.raw`parse @message /^(?:\S+Z|RequestId:) \S+ (?:Error: )?(?<oldEnding>Task timed out|Runtime exited)/`,
  String.raw`parse @message /^REPORT .*Status: (?<reportStatus>\w+)/`,
  String.raw`parse @message /^REPORT .*Error Type: (?<reportType>[\w.]+)/`,
  // Only where Lambda writes an id. Elsewhere it is the application's own or that of an AWS call, and leads to no request.
  String.raw`parse @message /^(?:(?:REPORT )?RequestId: |(?:\[\w+\]\t)?\S+Z\s|\{\s*"timestamp".*?"requestId":\s*")(?<lineId>[\da-f]{8}-[\da-f-]{27})/`,
  'fields coalesce(reportType, reportStatus, record.errorType, record.status) as ending, toMillis(@timestamp) as atMs',
  // One field, so that all its parts are of the same event. The name of a stream can hold anything, and comes last.
  'fields concat(coalesce(lineId, record.requestId, "-"), " ", @log, " ", @logStream) as place',
  `fields substr(coalesce(ending, thrownText, loggedText, platformText, message, msg, @message), 0, ${LONGEST_TEXT}) as problemText`,
  `parse problemText /^${STRETCHES.map((name) => `(?<${name}>${STRETCH})`).join(VARYING)}/`,
  `stats count(*) as events, sortsFirst(problemText) as firstText, sortsLast(problemText) as lastText, max(atMs) as lastMs, latest(place) as lastPlace by thrownType, ending, oldEnding, ${STRETCHES.join(', ')}`,
  'sort events desc',
  'limit 1000',
];

export interface ErrorGroup {
  message: string;
  count: number;
  /** Its latest event. */
  last: { time: number; group: string; stream: string; requestId?: string };
}

function lastOf(rows: Row[]): ErrorGroup['last'] {
  const [row] = ranked(rows, (one) => numberIn(one, 'lastMs'));
  // @log is the account's id, a colon and the group's name.
  const [, id, group = '', stream = ''] = /^(.*?) \d+:(\S+) (.*)$/s.exec(row?.lastPlace ?? '') ?? [];
  const requestId = /^[\da-f]{8}-[\da-f-]{27}$/.test(id ?? '') ? id : undefined;
  return { time: numberIn(row, 'lastMs'), group, stream, requestId };
}

/** A message with placeholders for what changes from one occurrence to the next. Names such as S3 or utf8 stay. */
export const templateOf = (message: string): string =>
  message
    .replace(/[\w.+-]+@[\w-]+(\.[\w-]+)+/g, '<email>')
    .replace(/\b\d+(\.\d+){3}(:\d+)?\b/g, '<ip>')
    .replace(/[\w-]+/g, (word) => {
      if (!/\d/.test(word) || /^([A-Z]{1,4}\d|utf-?8|base64|sha\d+)$/.test(word)) return word;
      return /^-?\d+(ms|s)?$/.test(word) ? word.replace(/-?\d+/, '<n>') : '<id>';
    })
    .replace(/<n>([.,]<n>)+/g, '<n>');

function messageIn(row: Row, field: string): string {
  const written = row[field] ?? '';
  if (row.ending) return describeEnding(row.ending);
  if (!row.thrownType) return written.replace(/\s+/g, ' ').trim();
  // The text was cut out of JSON.
  const text = written.replace(/\\(?:u([\da-f]{4})|(["\\/])|[nrt])/g, (_, code?: string, quoted?: string) =>
    code === undefined ? (quoted ?? ' ') : String.fromCharCode(parseInt(code, 16)),
  );
  return `${row.thrownType}: ${text}`.replace(/\s+/g, ' ').trim();
}

const shortened = (text: string): string =>
  text.length > LONGEST_LABEL ? `${text.slice(0, LONGEST_LABEL - 1).replace(/[\ud800-\udbff]$/, '')}…` : text;

/** What a row's messages are known to share. It is open where they were cut off, or differ past the last stretch. */
function sharedTemplate(row: Row): { text: string; isOpen: boolean } {
  const [first, last] = [messageIn(row, 'firstText'), messageIn(row, 'lastText')];
  const [start = first, lastStart] = [first, last].map((message) => GROUPED.exec(message)?.[0]);
  const isAlike = (start === first && lastStart === last) || templateOf(first) === templateOf(last);
  if (!isAlike) return { text: templateOf(start), isOpen: true };
  const isOpen = (row.firstText ?? '').length >= LONGEST_TEXT;
  return { text: templateOf(isOpen ? first.replace(/(?<=\W)[\w-]{1,40}$/, '') : first), isOpen };
}

/** For each text, the shortest of them that it starts with. In sorted order, a start comes just before its longer ones. */
function shortestStarts(texts: string[]): Map<string, string> {
  const starts = new Map<string, string>();
  let start: string | undefined;
  for (const text of texts.toSorted()) {
    if (start === undefined || !text.startsWith(start)) start = text;
    starts.set(text, start);
  }
  return starts;
}

export function topErrors(rows: Row[]): ErrorGroup[] {
  const read = withoutEchoes(rows).map((row) => ({ row, ...sharedTemplate(row) }));
  // Ids of different lengths move the cut, so the shortest start stands for the longer ones.
  const starts = shortestStarts(read.filter(({ isOpen }) => isOpen).map(({ text }) => text));
  const templates = groupBy(read, ({ text, isOpen }) => shortened(isOpen ? `${starts.get(text) ?? text}…` : text));
  const groups = [...templates].map(([template, members]) => {
    const alike = members.map(({ row }) => row);
    const seen = [...new Set(alike.flatMap((row) => [messageIn(row, 'firstText'), messageIn(row, 'lastText')]))];
    // A message that never varied is shown as it is, since its number may be the point.
    const message = seen.length === 1 ? shortened(seen.join()) : template;
    return { message, count: sumOf(alike, 'events'), last: lastOf(alike) };
  });
  return ranked(
    groups.filter(({ count }) => count > 0),
    ({ count }) => count,
  ).slice(0, TOP);
}
