import type { TemplateResource } from '@stagekit/core/internal';

export type Properties = Record<string, unknown>;

export const ALARM = 'AWS::CloudWatch::Alarm';
export const TOPIC = 'AWS::SNS::Topic';
export const METRIC_FILTER = 'AWS::Logs::MetricFilter';

export interface Drafted {
  /** The setting that it comes from, for messages. */
  origin: string;
  resource: TemplateResource & { Properties: Properties };
}

interface Attributes {
  DependsOn?: string;
  Condition?: string;
}

export const withoutAbsent = <Value extends object>(record: Value): Value =>
  Object.fromEntries(Object.entries(record).filter(([, value]) => value !== undefined && value !== null)) as Value;

/** The resources made so far, and what was found wrong on the way. */
export class Draft {
  readonly resources = new Map<string, Drafted>();
  readonly faults = new Set<string>();
  readonly warnings = new Set<string>();

  add(logicalId: string, origin: string, Type: string, properties: Properties, attributes: Attributes = {}): void {
    const taken = this.resources.get(logicalId);
    if (taken) this.faults.add(`${taken.origin} and ${origin} both get the logical id ${logicalId}. Rename one.`);
    // A copy, so that no two resources share an object that another plugin may change.
    const Properties = structuredClone(withoutAbsent(properties));
    this.resources.set(logicalId, { origin, resource: { Type, ...withoutAbsent(attributes), Properties } });
  }

  ofType(type: string): Drafted[] {
    return [...this.resources.values()].filter(({ resource }) => resource.Type === type);
  }

  toResources(): Record<string, TemplateResource> {
    return Object.fromEntries([...this.resources].map(([logicalId, { resource }]) => [logicalId, resource]));
  }
}
