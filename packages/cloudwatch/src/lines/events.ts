// Log events as CloudWatch gives them, and several groups' events as one stream.

export interface LogEvent {
  id: string;
  /** Milliseconds since 1970. */
  time: number;
  group: string;
  stream: string;
  text: string;
}

/** Both ends count. */
export interface Search {
  start: number;
  end?: number;
  pattern?: string;
  stream?: string;
}

/** Events, oldest first. A page may be empty. */
export type Pages = AsyncIterableIterator<LogEvent[]>;

export interface EventSource {
  /** A group that does not exist has no pages. */
  pages(group: string, search: Search): Pages;
}

/** Joins streams in order of time, holding one page of each. Events of one millisecond keep their order. */
export async function* inOrderOfTime(sources: Pages[]): Pages {
  let open = sources.map((pages) => ({ pages, held: [] as LogEvent[], hasEnded: false }));
  while (open.length > 0) {
    await Promise.all(
      open.map(async (one) => {
        while (one.held.length === 0 && !one.hasEnded) {
          const page = await one.pages.next();
          if (page.done) one.hasEnded = true;
          else one.held = page.value;
        }
      }),
    );
    open = open.filter(({ hasEnded }) => !hasEnded);
    // No stream can still bring anything older than the end of the page that it is on.
    const settled = Math.min(...open.map(({ held }) => held.at(-1)?.time ?? Infinity));
    const ready = open.flatMap((one) => one.held.splice(0, one.held.findLastIndex(({ time }) => time <= settled) + 1));
    yield ready.sort((a, b) => a.time - b.time);
  }
}
