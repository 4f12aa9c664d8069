// Makes the engines hold a plan's resources. Its client is below the wiring, so a seed triggers nothing.
import { isDeepStrictEqual } from 'node:util';
import { StagekitError } from '@stagekit/core/internal';
import { nameIn } from './arns.js';
import { EngineError, type Client } from './front/client.js';
import type { Plan, Resource } from './plan/types.js';
import { keeperOf } from './resources/index.js';
import type { QueueSettings } from './resources/queue.js';

const keyOf = ({ type, name }: Resource): string => `${type} ${name}`;

/** A dead-letter queue must be there before its source, and a bus before its rules. */
function inOrder(resources: Resource[]): Resource[] {
  const queues = new Map(resources.filter(({ type }) => type === 'AWS::SQS::Queue').map((one) => [one.name, one]));
  const ordered = new Set<Resource>();
  const visited = new Set<Resource>();
  const add = (resource: Resource | undefined): void => {
    if (!resource || visited.has(resource)) return;
    visited.add(resource);
    const { redrive } = resource.type === 'AWS::SQS::Queue' ? (resource.settings as QueueSettings) : {};
    if (redrive) add(queues.get(nameIn(redrive.deadLetterTargetArn)));
    ordered.add(resource);
  };
  for (const resource of resources) if (resource.type !== 'AWS::Events::Rule') add(resource);
  return [...new Set([...ordered, ...resources])];
}

export class Store {
  /** With the settings that the engine has. What an edit removes stays, so that undoing the edit loses no data. */
  readonly #known = new Map<string, Resource>();
  /** What was there before us, on an engine of the user's. It is never changed or seeded. */
  readonly #kept = new Set<string>();
  /** What we have made, and have yet to seed because its file was at fault. */
  readonly #unseeded = new Set<string>();

  constructor(
    private readonly aws: Client,
    private readonly warn: (message: string) => void,
  ) {}

  /** Resolves to the resources that were made, seeded or changed. */
  async provide(plan: Plan): Promise<Resource[]> {
    const touched: Resource[] = [];
    for (const resource of inOrder(plan.resources)) {
      try {
        if (await this.#provide(resource, plan.seeds.get(resource.logicalId))) touched.push(resource);
      } catch (cause) {
        if (!(cause instanceof EngineError)) throw cause;
        const message = `The local engine refuses ${resource.logicalId} (${resource.type}). ${cause.name}: ${cause.message}`;
        throw new StagekitError('LOCAL_RESOURCE_REFUSED', message, { cause });
      }
    }
    return touched;
  }

  async reset(plan: Plan): Promise<void> {
    for (const resource of plan.resources) {
      const keeper = keeperOf(resource.type);
      const seed = plan.seeds.get(resource.logicalId);
      await keeper.reset?.(this.aws, resource);
      if (seed !== undefined) await keeper.seed?.(this.aws, resource, seed);
    }
  }

  async #provide(resource: Resource, seed: string | undefined): Promise<boolean> {
    const key = keyOf(resource);
    const keeper = keeperOf(resource.type);
    const before = this.#known.get(key);
    if (!before) {
      const isMade = await keeper.create(this.aws, resource);
      this.#known.set(key, resource);
      (isMade ? this.#unseeded : this.#kept).add(key);
      if (!isMade && seed)
        this.warn(`${resource.logicalId} exists on the engine, so it is kept as it is, and not seeded.`);
    } else if (!isDeepStrictEqual(before.settings, resource.settings)) {
      await this.#update(resource, before);
    }
    const isUnseeded = this.#unseeded.has(key);
    if (isUnseeded && seed !== undefined) await keeper.seed?.(this.aws, resource, seed);
    this.#unseeded.delete(key);
    return !before || isUnseeded;
  }

  async #update(resource: Resource, before: Resource): Promise<void> {
    const key = keyOf(resource);
    if (this.#kept.has(key)) {
      this.warn(`${resource.logicalId} was on the engine before this command, so the edit is not applied to it.`);
      return;
    }
    const obstacle = await keeperOf(resource.type).update?.(this.aws, resource, before.settings);
    if (typeof obstacle !== 'string') this.#known.set(key, resource);
    else this.warn(`The edit to ${resource.logicalId} needs a restart, which ends the local data. ${obstacle}`);
  }
}
