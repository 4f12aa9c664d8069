// FilterLogEvents has a quota for each account and region, which cannot be raised.
import { setTimeout as sleep } from 'node:timers/promises';

const SLOW_REGIONS = ['ap-northeast-3', 'ap-southeast-3', 'ca-west-1', 'eu-central-1', 'il-central-1'];
// The console and other people draw on the same quota.
const OUR_SHARE = 0.9;

export const callsASecond = (region: string): number =>
  region === 'us-east-1' ? 25 : SLOW_REGIONS.includes(region) ? 5 : 10;

/** Gives out turns in order: a second's worth at once, and then evenly. */
export class Pace {
  readonly #gap: number;
  readonly #burst: number;
  #next = -Infinity;

  constructor(region: string) {
    const perSecond = callsASecond(region) * OUR_SHARE;
    this.#gap = 1000 / perSecond;
    this.#burst = (Math.floor(perSecond) - 1) * this.#gap;
  }

  /** Takes the next turn, and tells how many milliseconds away it is. */
  reserve(now: number): number {
    const turn = Math.max(this.#next, now - this.#burst);
    this.#next = turn + this.#gap;
    return Math.max(0, turn - now);
  }

  async turn(signal?: AbortSignal): Promise<void> {
    const wait = this.reserve(performance.now());
    if (wait > 0) await sleep(wait, undefined, { signal });
  }
}
