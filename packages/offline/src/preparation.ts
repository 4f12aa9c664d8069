import { isDeepStrictEqual } from 'node:util';
import type { EnvironmentPipeline, Service } from '@stagekit/core/internal';
import { snapshotOf, withChanges, type Snapshot } from './reload/snapshot.js';

type Holder = Service['provider'] | Service['functions'][string];

const holdersOf = ({ provider, functions = {} }: Snapshot): Map<string, Holder | undefined> =>
  new Map<string, Holder | undefined>([['', provider], ...Object.entries(functions)]);

const environmentsOf = (service: Snapshot): Record<string, unknown> =>
  Object.fromEntries(Array.from(holdersOf(service), ([key, holder]) => [key, holder?.environment ?? {}]));

/**
 * Resolves the functions' environments for a run of the server. That happens before other plugins' hooks, since add-ons
 * read the environment there, and once more after them if they have written to it.
 */
export class Preparation {
  /** The service as its files gave it, with the environments resolved. */
  asRead?: Snapshot;
  readonly #service: Service;
  readonly #pipeline: EnvironmentPipeline;
  #unresolved?: Snapshot;
  #earlyFault?: { error: unknown };

  constructor(service: Service, pipeline: EnvironmentPipeline) {
    this.#service = service;
    this.#pipeline = pipeline;
  }

  /** A fault is kept for later, since another plugin's hook may yet supply what is missing. */
  async beforeOtherPlugins(): Promise<void> {
    this.#unresolved = snapshotOf(this.#service);
    await this.#pipeline.prepareLocalRun('offline').catch((error: unknown) => (this.#earlyFault = { error }));
    this.asRead = snapshotOf(this.#service);
  }

  async afterOtherPlugins(): Promise<void> {
    const [unresolved, asRead, now] = [this.#unresolved, this.asRead, snapshotOf(this.#service)];
    if (unresolved && asRead) {
      if (this.#earlyFault && isDeepStrictEqual(asRead, now)) throw this.#earlyFault.error;
      if (!this.#earlyFault && isDeepStrictEqual(environmentsOf(asRead), environmentsOf(now))) return;
      // From the values as they were written: a resolved one may be a secret that looks like a reference.
      const written = withChanges(environmentsOf(unresolved), environmentsOf(asRead), environmentsOf(now));
      for (const [key, holder] of holdersOf(this.#service)) {
        if (holder) holder.environment = (written as Record<string, Holder['environment']>)[key];
      }
    }
    await this.#pipeline.prepareLocalRun('offline');
  }
}
