interface IdleWorker {
  idleSince: number;
  memoryBytes: number;
}

export interface IdleLimits {
  /** For all idle workers together. */
  maxBytes: number;
  maxMs: number;
  /** For the one of each function that was used last. */
  lastMaxMs: number;
}

/** The workers to end: those idle for too long, and then the oldest until the rest fit. Each list ends in its newest. */
export function dueForRetirement<Worker extends IdleWorker>(
  byFunction: (readonly Worker[])[],
  { maxBytes, maxMs, lastMaxMs }: IdleLimits,
  now: number,
): Set<Worker> {
  const due = new Set(
    byFunction.flatMap((workers) =>
      workers.filter((worker) => now - worker.idleSince >= (worker === workers.at(-1) ? lastMaxMs : maxMs)),
    ),
  );
  const newestFirst = byFunction.flat().sort((a, b) => b.idleSince - a.idleSince);
  let held = 0;
  for (const worker of newestFirst.filter((one) => !due.has(one))) {
    held += worker.memoryBytes;
    if (held > maxBytes) due.add(worker);
  }
  return due;
}
