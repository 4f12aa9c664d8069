// Which queues take what failed elsewhere. A queue does not say so itself: others point to it.

/** Of queues and subscriptions; of functions, rules and schedules; of destinations and event sources. */
const POINTERS = new Set(['RedrivePolicy', 'DeadLetterConfig', 'OnFailure']);

function* pointersIn(value: unknown): Generator {
  if (typeof value !== 'object' || value === null) return;
  for (const [key, inner] of Object.entries(value)) {
    if (POINTERS.has(key)) yield inner;
    else yield* pointersIn(inner);
  }
}

/** Gives a test of a queue's logical id or name. It goes by words, so an ARN may be text or any intrinsic. */
export function deadLetterTest(resources: unknown): (idOrName: string) => boolean {
  const words = new Set(JSON.stringify([...pointersIn(resources)]).match(/[\w-]+(\.fifo)?/g));
  return (idOrName) => words.has(idOrName);
}
