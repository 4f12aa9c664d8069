import { randomUUID } from 'node:crypto';
import { readlinkSync } from 'node:fs';
import { hostname, userInfo } from 'node:os';
import { codeOf, StagekitError } from '@stagekit/core/internal';
import { escapeControls } from '@stagekit/core/internal/util/table';
import type { Store } from './store.js';

interface Holder {
  version: 1;
  id: string;
  user: string;
  host: string;
  /** Containers can share a host name without seeing each other's processes. */
  pidNamespace: string;
  pid: number;
  command: string;
  since: string;
}

function orElse<Value>(read: () => Value, fallback: Value): Value {
  try {
    return read();
  } catch {
    return fallback;
  }
}

const thisProcess = (command: string): Holder => ({
  version: 1,
  id: randomUUID(),
  user: orElse(() => userInfo().username, 'unknown'),
  host: hostname(),
  pidNamespace: orElse(() => readlinkSync('/proc/self/ns/pid'), ''),
  pid: process.pid,
  command,
  since: new Date().toISOString(),
});

const holderIn = (text: string): Partial<Holder> => orElse(() => ({ ...(JSON.parse(text) as object) }), {});

function describe({ user, host, pid, command, since }: Partial<Holder>): string {
  return pid === undefined
    ? 'an unknown holder'
    : escapeControls(`${user ?? '?'}@${host ?? '?'} (process ${pid}, "${command ?? '?'}", since ${since ?? '?'})`);
}

function hasEnded({ host, pidNamespace, pid }: Partial<Holder>, self: Holder): boolean {
  if (host !== self.host || pidNamespace !== self.pidNamespace || typeof pid !== 'number' || pid <= 0) return false;
  try {
    return !process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'ESRCH';
  }
}

const ATTEMPTS = 4;

/** Resolves to the function that frees the lock. That of a process which has ended on this machine is taken over. */
export async function acquireLock(store: Store, command: string): Promise<() => Promise<void>> {
  const self = thisProcess(command);
  let holder: Partial<Holder> = {};
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const tag = await store.write(`${JSON.stringify(self)}\n`, undefined);
    if (tag !== undefined) return () => store.delete(tag);
    const held = await store.read();
    if (!held) continue;
    holder = holderIn(held.text);
    if (!hasEnded(holder, self)) break;
    await store.delete(held.tag);
  }
  throw new StagekitError(
    'STATE_LOCKED',
    `The state is locked by ${describe(holder)}, in ${store.name}. Wait, or if that run is over, free it with "components unlock".`,
  );
}

/** Resolves to who held it, if anyone did. */
export async function breakLock(store: Store): Promise<string | undefined> {
  const held = await store.read();
  if (held) await store.delete(held.tag);
  return held && describe(holderIn(held.text));
}
