// FilterLogEvents with its pages and quota, and DescribeLogStreams. Of patterns, it knows plain and optional terms.
import { errorAnswer, jsonAnswer, type Answer, type Call } from '../calls';

export interface StoredEvent {
  eventId: string;
  timestamp: number;
  logStreamName: string;
  message: string;
}

const PAGE_SIZE = 10_000;
/** That of us-east-1. Two seconds' worth may come at once, since a busy machine bunches calls up. */
const CALLS_A_SECOND = 25;

function termsTest(pattern: string): ((message: string) => boolean) | undefined {
  const terms = [...pattern.matchAll(/(\??)(?:"([^"]*)"|(\S+))/g)];
  if (terms.some(([, , , bare]) => bare && /[^\w.]/.test(bare))) return undefined;
  const method = terms.length > 0 && terms.every(([, mark]) => mark) ? 'some' : 'every';
  return (message) => terms[method](([, , quoted, bare]) => message.includes(quoted ?? bare));
}

/** For a group without events here, the emulator answers. */
export function eventReaders(eventsOf: (region: string, group: string) => StoredEvent[] | undefined) {
  let [allowance, askedAt] = [0, 0];

  function isOverQuota(): boolean {
    allowance = Math.min(2 * CALLS_A_SECOND, allowance + ((Date.now() - askedAt) / 1000) * CALLS_A_SECOND);
    askedAt = Date.now();
    if (allowance < 1) return true;
    allowance--;
    return false;
  }

  function filter(call: Call): Answer | undefined {
    if (isOverQuota()) return errorAnswer(call, 'ThrottlingException', 'Rate exceeded');
    const { logGroupName, logStreamNames, startTime = 0, endTime = Infinity, ...request } = JSON.parse(call.body);
    const stored = eventsOf(call.region, logGroupName);
    if (!stored) return undefined;
    const matches = termsTest(request.filterPattern ?? '');
    if (!matches) return errorAnswer(call, 'InvalidParameterException', 'Invalid character(s) in term');
    const found = stored
      .filter(({ timestamp, message }) => timestamp >= startTime && timestamp <= endTime && matches(message))
      .filter(({ logStreamName }) => logStreamNames?.includes(logStreamName) ?? true)
      .sort((a, b) => a.timestamp - b.timestamp);
    const from = Number(request.nextToken ?? 0);
    const events = found
      .slice(from, from + PAGE_SIZE)
      .map(({ eventId, timestamp, logStreamName, message }) => ({ eventId, timestamp, logStreamName, message }));
    return jsonAnswer({ events, nextToken: from + PAGE_SIZE < found.length ? String(from + PAGE_SIZE) : undefined });
  }

  function describeStreams({ region, body }: Call): Answer | undefined {
    const names = eventsOf(region, JSON.parse(body).logGroupName)?.map(({ logStreamName }) => logStreamName);
    return names && jsonAnswer({ logStreams: [...new Set(names)].map((logStreamName) => ({ logStreamName })) });
  }

  return { FilterLogEvents: filter, DescribeLogStreams: describeStreams };
}
