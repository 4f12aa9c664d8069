// The logs of several functions as one stream of lines.
import type { FunctionTarget } from '../health/target.js';
import { cutOut, stretchesOf, toLine, type Line } from './attempts.js';
import { inOrderOfTime, type EventSource, type Pages, type Search } from './events.js';
import { follow, type Following } from './follow.js';
import { Owners } from './owners.js';
import { FAILURE_TERMS } from './parse.js';

export interface LogLine {
  time: number;
  /** The function's label. */
  function: string;
  requestId?: string;
  level?: string;
  message: string;
  isFailure: boolean;
}

export interface LogQuery extends Omit<Search, 'stream'> {
  onlyFailures?: boolean;
}

export type LogLines = AsyncGenerator<LogLine[]>;

// An environment can end without a last word, so the oldest are forgotten.
const MOST_OPEN_STREAMS = 20_000;
const FAILURE_PATTERN = FAILURE_TERMS.map((term) => `?"${term}"`).join(' ');

/** The request that each stream is running, for the lines that do not say. */
class OpenRequests {
  readonly #byStream = new Map<string, string | undefined>();

  idOf({ group, stream, kind, requestId }: Line): string | undefined {
    const key = `${group} ${stream}`;
    if (kind === 'start' || kind === 'report' || kind === 'init') this.#byStream.delete(key);
    if (kind === 'start') this.#byStream.set(key, requestId);
    if (this.#byStream.size > MOST_OPEN_STREAMS) this.#byStream.delete(this.#byStream.keys().next().value ?? '');
    return requestId ?? this.#byStream.get(key);
  }
}

export class ServiceLogs {
  readonly #owners: Owners;

  constructor(
    private readonly source: EventSource,
    functions: readonly FunctionTarget[],
  ) {
    this.#owners = new Owners(functions);
  }

  read(query: LogQuery): LogLines {
    return this.#lines(this.#events(query), query);
  }

  follow(query: LogQuery, following: Following): LogLines {
    return this.#lines(
      follow((start) => this.#events({ ...query, start }), query.start, following),
      query,
    );
  }

  /** Each attempt whole, from its START to its REPORT. */
  async *request(requestId: string, { start, end, onlyFailures }: LogQuery): LogLines {
    const hits: Line[] = [];
    for await (const page of this.#events({ start, end, pattern: `"${requestId}"` })) {
      // Another request may only speak of this one.
      for (const line of page.map(toLine)) if (line.requestId === requestId && this.#owners.of(line)) hits.push(line);
    }
    const attempts = await Promise.all(
      stretchesOf(hits).map(({ group, ...search }) => cutOut(this.source.pages(group, search), requestId)),
    );
    // Stretches without a START or a REPORT can overlap.
    const lines = new Map(attempts.flat().map((line) => [`${line.group} ${line.id}`, line]));
    yield [...lines.values()]
      .filter(({ kind, isFailure }) => isFailure || (!onlyFailures && kind !== 'platform'))
      .flatMap((line) => this.#shown(line, requestId));
  }

  #events({ start, end, pattern, onlyFailures }: LogQuery): Pages {
    const search = { start, end, pattern: pattern ?? (onlyFailures ? FAILURE_PATTERN : undefined) };
    return inOrderOfTime(this.#owners.groups.map((group) => this.source.pages(group, search)));
  }

  async *#lines(pages: Pages, { pattern, onlyFailures }: LogQuery): LogLines {
    // A user's pattern may hide the start of a request, and its lines would go to the one before.
    const open = pattern === undefined ? new OpenRequests() : undefined;
    for await (const page of pages) {
      yield page.map(toLine).flatMap((line) => {
        const requestId = open ? open.idOf(line) : line.requestId;
        return line.isFailure || (line.kind === 'own' && !onlyFailures) ? this.#shown(line, requestId) : [];
      });
    }
  }

  /** Nothing for a line of someone else. */
  #shown(line: Line, requestId: string | undefined): LogLine[] {
    const { time, level, message, isFailure } = line;
    const owner = this.#owners.of(line);
    return owner === undefined ? [] : [{ time, function: owner, requestId, level, message, isFailure }];
  }
}
