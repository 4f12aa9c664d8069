import { nameOf } from '@stagekit/core/internal';
import { retry } from '@stagekit/core/internal/aws';

/** Repeats a call on a key or alias that is known to exist: for a moment, KMS may not find a new one. */
export const onceVisible = <Result>(call: () => Promise<Result>): Promise<Result> =>
  retry(call, (error) => nameOf(error) === 'NotFoundException', { totalMs: 25_000 });
