// The copy itself, table by table, with its progress and its last words.
import { bulleted, codeOf, messageOf, nameOf, StagekitError, withProgress, type Utils } from '@stagekit/core/internal';
import { untilInterrupted } from '@stagekit/core/internal/util/interrupt';
import { watchNewKeys } from './blind-spots.js';
import { checkpointSaver, removeCheckpoint } from './checkpoint.js';
import { copyTable } from './copy.js';
import { keepHeapSmall } from './heap.js';
import type { Pair } from './locate.js';
import { Omitter } from './omit.js';
import type { Job } from './prepare.js';
import { duration, figure, items, progressLine } from './progress.js';
import { routeText } from './stages.js';
import { checkedTransform, KEYS_COLLIDE } from './transform.js';

const TERMINAL_TICK_MS = 500;
const LOG_TICK_MS = 10_000;

class Run {
  /** By label, with the confirmed items of pages that are not complete yet. */
  readonly written = new Map<string, number>();
  readonly omitter: Omitter;
  readonly save: () => Promise<void>;

  constructor(
    private readonly job: Job,
    private readonly utils: Utils,
  ) {
    this.omitter = new Omitter(job.request.omit);
    this.save = checkpointSaver(job.checkpointPath, job.checkpoint);
  }

  async copy({ label, source, target }: Pair, signal: AbortSignal): Promise<void> {
    const { request, checkpoint, transform, stages } = this.job;
    const { shard, rate, limit, omit } = request;
    const progress = checkpoint.tables[label];
    if (!progress) throw new Error(`The checkpoint lacks ${label}.`);
    const start = { read: progress.read, written: progress.written };
    const now = { ...start };
    const goal = { read: source.roughCount / shard.count, written: limit ?? 0 };
    const onNewKey = watchNewKeys(label, request, progress, (text) => this.utils.log.warning(text));
    const startedAt = performance.now();
    const seconds = (): number => (performance.now() - startedAt) / 1000;

    await withProgress(this.utils, `Copying ${label}`, async (line) => {
      // The host shows its progress line only on a terminal.
      const isTTY = process.stdin.isTTY && process.stdout.isTTY && !process.env.CI;
      const show = (text: string): void => (isTTY ? line.update(text) : this.utils.log.notice(text));
      const timer = setInterval(
        () => show(progressLine(label, now, start, goal, seconds())),
        isTTY ? TERMINAL_TICK_MS : LOG_TICK_MS,
      );
      try {
        await copyTable({
          ...{ source, target, shard, rate, limit, progress, signal, save: this.save },
          omitter: omit.length > 0 ? this.omitter : undefined,
          transform: transform && checkedTransform(transform, request.transform ?? '', label, target.keys, onNewKey),
          count(read, written) {
            now.read += read;
            now.written += written;
          },
        });
      } finally {
        clearInterval(timer);
        this.written.set(label, now.written);
      }
    });
    const earlier = start.written > 0 ? ` (${figure(start.written)} of them earlier)` : '';
    const read = now.read > now.written ? `, of ${figure(now.read)} read` : '';
    this.utils.log.success(
      `${label}: copied ${items(now.written)}${earlier}${read}, ${routeText(stages, { source, target })} in ${duration(seconds())}.`,
    );
    if (transform && now.read > 0 && now.written === 0)
      this.utils.log.warning(`${label}: --transform dropped every item. Check that its function returns the item.`);
  }

  account(advice = 'To go on, run the same command with --resume.'): string {
    const lines = this.job.pairs.map(({ label }) => {
      const written = this.written.get(label) ?? this.job.checkpoint.tables[label]?.written ?? 0;
      return `${label}: ${items(written)}`;
    });
    return `${bulleted('Copied so far:', lines)}\n${advice}`;
  }
}

export async function run(job: Job, utils: Utils): Promise<void> {
  keepHeapSmall();
  const copying = new Run(job, utils);
  // Before the first write, so that a copy killed at any moment can be resumed.
  await copying.save();
  await untilInterrupted(async (signal) => {
    try {
      for (const pair of job.pairs) await copying.copy(pair, signal);
    } finally {
      // While the signal is still caught, since under npx it comes twice.
      if (signal.aborted) {
        utils.log.error(`Interrupted. ${copying.account()}`);
        // The host has wound down by now and can report no error; and no later hook may take the copy for complete.
        process.exit();
      }
    }
  }).catch((cause: unknown) => {
    const reason =
      nameOf(cause) === 'ServerlessError' ? messageOf(cause) : ((cause as Error).stack ?? messageOf(cause));
    // A resumed copy does not know the keys that were written before it.
    const advice = codeOf(cause) === KEYS_COLLIDE ? 'Correct it, and start again without --resume.' : undefined;
    throw new StagekitError(codeOf(cause) ?? 'COPY_FAILED', `${reason}\n${copying.account(advice)}`, { cause });
  });
  await removeCheckpoint(job.checkpointPath);
  const which = job.request.resume ? 'no item since --resume' : 'no item';
  for (const name of copying.omitter.unseen) utils.log.warning(`--omit: ${which} had "${name}". Check its spelling.`);
}
