// One request's lines. A stream runs one invocation at a time, so a line without an id belongs to it by position.
import { groupBy } from '@stagekit/core/internal/util/lists';
import { MINUTE } from '../time.js';
import type { EventSource, LogEvent, Pages, Search } from './events.js';
import { parseLine, type ParsedLine } from './parse.js';

const LONGEST_RUN = 15 * MINUTE;
/** How long before its START a request's failed init is looked for. */
const INIT_LEAD = MINUTE;

export type Line = LogEvent & ParsedLine;
export const toLine = (event: LogEvent): Line => ({ ...event, ...parseLine(event.text) });

type Stretch = Search & { group: string };

/** Where to read each attempt, oldest first, given the lines that carry its id. Lambda retries under the same id. */
export function stretchesOf(hits: Line[]): Stretch[] {
  const stretches: Stretch[] = [];
  for (const lines of groupBy(hits, ({ group, stream }) => `${group} ${stream}`).values()) {
    let open: Stretch | undefined;
    for (const { kind, time, group, stream } of lines) {
      if (!open || kind === 'start') {
        open = { group, stream, start: time - (kind === 'start' ? INIT_LEAD : LONGEST_RUN) };
        stretches.push(open);
      }
      open.end = kind === 'report' ? time : time + LONGEST_RUN;
      if (kind === 'report') open = undefined;
    }
  }
  return stretches.sort((a, b) => a.start - b.start);
}

/** The request's lines among those of one stream. */
export async function cutOut(pages: Pages, requestId: string): Promise<Line[]> {
  const kept: Line[] = [];
  let hasStarted = false;
  // With the system log level WARN there is no START. Then only what stands between two of its lines is its own.
  let sinceOwnLine: Line[] | undefined;
  let init: Line[] | undefined;
  for await (const page of pages) {
    for (const line of page.map(toLine)) {
      const isOwn = line.requestId === requestId;
      // An init that failed stands before the START of the request that it failed, and holds the cause.
      if (isOwn && line.kind === 'start' && init?.some(({ isFailure }) => isFailure)) sinceOwnLine = init;
      if (line.kind === 'init') init ??= [];
      if (line.requestId === undefined) init?.push(line);
      else init = undefined;

      if (line.kind === 'start') hasStarted = isOwn;
      if (isOwn || hasStarted) {
        for (const one of [...(sinceOwnLine ?? []), line]) kept.push(one);
        sinceOwnLine = line.kind === 'report' ? undefined : [];
      } else if (line.requestId === undefined) {
        sinceOwnLine?.push(line);
      } else {
        sinceOwnLine = undefined;
      }
      if (isOwn && line.kind === 'report') hasStarted = false;
    }
  }
  return kept;
}

/** The request that logged an error without an id: the next line of its stream that has one tells. */
export async function requestOfError(
  source: EventSource,
  { group, stream, time }: Pick<LogEvent, 'group' | 'stream' | 'time'>,
): Promise<string | undefined> {
  let isPastError = false;
  for await (const page of source.pages(group, { stream, start: time, end: time + LONGEST_RUN })) {
    for (const line of page.map(toLine)) {
      isPastError ||= line.isFailure || line.time > time;
      if (isPastError && line.requestId !== undefined) return line.requestId;
    }
  }
  return undefined;
}
