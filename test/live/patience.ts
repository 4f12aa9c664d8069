import { setTimeout as sleep } from 'node:timers/promises';

/** Tries again until the attempt no longer throws. `refresh` runs before each further try. */
export type Eventually = <Result>(attempt: () => Promise<Result>, refresh?: () => void) => Promise<Result>;

/** Logs and metrics come minutes after the traffic. All checks share one deadline, so a fault costs one wait. */
export function patience(waitSeconds: number, signal?: AbortSignal): Eventually {
  let deadline: number | undefined;
  return async (attempt, refresh) => {
    deadline ??= Date.now() + waitSeconds * 1000;
    for (;;) {
      try {
        return await attempt();
      } catch (error) {
        if (Date.now() >= deadline) throw error;
      }
      await sleep(30_000, undefined, { signal });
      refresh?.();
    }
  };
}
