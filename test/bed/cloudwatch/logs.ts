// PutLogEvents and the ways to read them. The events stay here, so moto's other ways find nothing.
import { errorAnswer, jsonAnswer, type Answer, type Call } from '../calls';
import type { Interceptor } from '../mends';
import type { Fields } from './expression';
import { eventReaders, type StoredEvent } from './filter';
import { compileQuery } from './query';
import { append, sum } from './statistics';

const REPORT_FIELDS: [name: string, pattern: RegExp, factor: number][] = [
  ['@duration', /\tDuration: ([\d.]+) ms/, 1],
  ['@initDuration', /\tInit Duration: ([\d.]+) ms/, 1],
  ['@memorySize', /\tMemory Size: (\d+) MB/, 1e6],
  ['@maxMemoryUsed', /\tMax Memory Used: (\d+) MB/, 1e6],
];

const flattened = (value: unknown, path: string[] = []): [string, unknown][] =>
  typeof value === 'object'
    ? Object.entries(value ?? {}).flatMap(([key, inner]) => flattened(inner, [...path, key]))
    : [[path.join('.'), value]];

/** The fields that Logs Insights finds by itself: those of a REPORT line, or of the JSON in a line. */
function discovered(message: string): Fields {
  if (message.startsWith('REPORT ')) {
    const figures = REPORT_FIELDS.map(([name, pattern, factor]) => [name, Number(pattern.exec(message)?.[1]) * factor]);
    return { '@type': 'REPORT', ...Object.fromEntries(figures.filter(([, value]) => !Number.isNaN(value))) };
  }
  try {
    const json = /\{.*\}/s.exec(message)?.[0];
    return json ? (Object.fromEntries(flattened(JSON.parse(json))) as Fields) : {};
  } catch {
    return {};
  }
}

export function logMends(): Interceptor {
  const groups = new Map<string, (StoredEvent & { fields: Fields })[]>();
  let count = 0;
  const results: object[] = [];

  function put({ region, body }: Call): Answer {
    const { logGroupName, logStreamName, logEvents } = JSON.parse(body);
    for (const { timestamp, message } of logEvents) {
      const fields = {
        ...discovered(message),
        '@timestamp': new Date(timestamp).toJSON().replace('T', ' ').slice(0, -1),
        '@message': message,
        '@log': `123456789012:${logGroupName}`,
        '@logStream': logStreamName,
      };
      append(groups, `${region} ${logGroupName}`, {
        eventId: String(++count),
        timestamp,
        logStreamName,
        message,
        fields,
      });
    }
    return jsonAnswer({});
  }

  async function isInMoto(name: string, call: Call, forward: (call: Call) => Promise<Answer>): Promise<boolean> {
    const headers = { ...call.headers, 'x-amz-target': 'Logs_20140328.DescribeLogGroups' };
    const answer = await forward({
      ...call,
      headers,
      bytes: Buffer.from(JSON.stringify({ logGroupNamePrefix: name })),
    });
    return JSON.parse(String(answer.body)).logGroups.some(({ logGroupName }) => logGroupName === name);
  }

  async function start(call: Call, forward: (call: Call) => Promise<Answer>): Promise<Answer> {
    const {
      logGroupName,
      logGroupNames = [logGroupName],
      queryString,
      startTime,
      endTime,
      limit = 10_000,
    } = JSON.parse(call.body);
    if (logGroupNames.length > 50 || queryString.length > 10_000) {
      return errorAnswer(call, 'InvalidParameterException', 'A query takes 50 log groups and 10,000 characters.');
    }
    for (const name of logGroupNames) {
      if (groups.has(`${call.region} ${name}`) || (await isInMoto(name, call, forward))) continue;
      return errorAnswer(call, 'ResourceNotFoundException', 'The specified log group does not exist.');
    }
    const events: Fields[] = logGroupNames
      .flatMap((name) => groups.get(`${call.region} ${name}`) ?? [])
      .filter(({ timestamp }) => timestamp >= startTime * 1000 && timestamp < (endTime + 1) * 1000)
      .sort((a, b) => a.timestamp - b.timestamp)
      .map(({ fields }) => fields);
    try {
      const rows = compileQuery(queryString)(events).slice(0, limit);
      const cells = (row: Fields) =>
        Object.entries(row).flatMap(([field, value]) => (value === undefined ? [] : { field, value: String(value) }));
      const bytesScanned = sum(events.map((fields) => Buffer.byteLength(String(fields['@message']))));
      const length = results.push({ status: 'Complete', results: rows.map(cells), statistics: { bytesScanned } });
      return jsonAnswer({ queryId: String(length - 1) });
    } catch (error) {
      return errorAnswer(call, 'MalformedQueryException', String(error));
    }
  }

  const actions = {
    ...eventReaders((region, name) => groups.get(`${region} ${name}`)),
    PutLogEvents: put,
    StartQuery: start,
    GetQueryResults: ({ body }: Call) => jsonAnswer(results[JSON.parse(body).queryId]),
    StopQuery: () => jsonAnswer({ success: true }),
  };
  return (call, forward) => call.service === 'logs' && actions[call.action]?.(call, forward);
}
