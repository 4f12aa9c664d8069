// Whom an alarm tells.
import { didYouMean, isRecord, valueAt } from '@stagekit/core/internal';
import { TOPIC, type Draft, type Properties } from './draft.js';
import { isIntrinsic } from './intrinsics.js';
import { idPart } from './naming.js';

const PROPERTIES = { ok: 'OKActions', alarm: 'AlarmActions', insufficientData: 'InsufficientDataActions' } as const;
export const ACTION_PROPERTIES = Object.values(PROPERTIES);
type Kind = keyof typeof PROPERTIES;
const KINDS = Object.keys(PROPERTIES) as Kind[];

export type Notifying = { actionsEnabled?: unknown } & { [K in Kind as `${K}Actions`]?: readonly unknown[] };

interface Notification {
  protocol: unknown;
  endpoint: unknown;
}

const isArn = (value: unknown): boolean => typeof value !== 'string' || value.startsWith('arn:');

export class Topics {
  /** The topics that are made here with no word on who subscribes, as logical id and name. */
  readonly unsubscribed = new Map<string, string>();
  readonly #common = new Map<string, unknown>();
  readonly #groups = new Map<string, Map<string, unknown>>();

  constructor(
    private readonly draft: Draft,
    written: Record<string, unknown> = {},
  ) {
    for (const [key, value] of Object.entries(written)) {
      if (Object.hasOwn(PROPERTIES, key)) {
        this.#common.set(key, this.#target([key], value));
      } else {
        const entries = Object.entries(value ?? {});
        this.#groups.set(key, new Map(entries.map(([kind, one]) => [kind, this.#target([key, kind], one)])));
      }
    }
  }

  /** The action properties of an alarm: the common topics, and then its own. */
  actionsOf(alarm: Notifying, origin: string): Properties {
    const lists = KINDS.map((kind): [string, unknown[]] => {
      const own = (alarm[`${kind}Actions`] ?? []).map((action) => this.#action(action, kind, origin));
      return [PROPERTIES[kind], [this.#common.get(kind), ...own].filter(Boolean)];
    });
    return { ActionsEnabled: alarm.actionsEnabled, ...Object.fromEntries(lists) };
  }

  #action(action: unknown, kind: Kind, origin: string): unknown {
    if (isArn(action)) return action;
    const name = action as string;
    const group = this.#groups.get(name);
    const fault = group
      ? `the group "${name}" has no "${kind}" topic. Add custom.alerts.topics.${name}.${kind}.`
      : `"${name}" is no group of custom.alerts.topics.${didYouMean(name, this.#groups.keys())}`;
    if (!group?.get(kind)) this.draft.faults.add(`${origin}, ${kind}Actions: ${fault}`);
    return group?.get(kind);
  }

  #target(path: string[], written: unknown): unknown {
    const place = `custom.alerts.topics.${path.join('.')}`;
    const topic = typeof written === 'string' || isIntrinsic(written) ? written : valueAt(written, 'topic');
    const notifications = valueAt(written, 'notifications') as Notification[] | undefined;
    if (!topic || topic === true) {
      if (isRecord(written)) this.draft.warnings.add(`${place} has no "topic", so it notifies nobody.`);
      return undefined;
    }
    if (isArn(topic)) {
      if (notifications?.length) {
        this.draft.warnings.add(
          `${place}.notifications is ignored, since the topic is defined elsewhere. Subscribe there.`,
        );
      }
      return topic;
    }
    const logicalId = `AwsAlerts${path.map(idPart).join('')}`;
    const Subscription = (notifications ?? []).map(({ protocol, endpoint }) => ({
      Protocol: protocol,
      Endpoint: endpoint,
    }));
    this.draft.add(logicalId, place, TOPIC, { TopicName: topic, Subscription });
    if (!notifications) this.unsubscribed.set(logicalId, topic as string);
    return { Ref: logicalId };
  }
}
