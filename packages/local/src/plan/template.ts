// The part of a service's template that matters locally, without packaging it.
import { isRecord, listedPlugins, valueAt } from '@stagekit/core/internal';
import type { Service, Template, TemplateResource } from '@stagekit/core/internal';
import type { EventNaming } from '@stagekit/core/internal/host/event-naming';
import { sha256 } from '../arns.js';
import { EVENTS, functionResources, type Resources } from './events.js';

export interface LocalTemplate {
  template: Template;
  /** What messages call an implied resource, as in `the sqs event of "work"`. */
  labels: Map<string, string>;
  notices: string[];
}

/** The types that deliver an event, as opposed to the topic, bucket or bus that the event implies. */
const DELIVERING = /(Mapping|Subscription|Notification|Rule)$/;

function ruleNameOf(functionName: string, position: number): string {
  const suffix = `-rule-${position}`;
  const isShort = functionName.length + suffix.length <= 64;
  return (isShort ? functionName : functionName.slice(0, 40) + sha256(functionName).slice(0, 12)) + suffix;
}

/** As the framework lays the user's resources, and then `extensions`, over its own. */
function overlaid(resources: Resources, declared: unknown): Resources {
  const result = { ...resources };
  for (const [id, overlay] of Object.entries(isRecord(declared) ? declared : {})) {
    if (!isRecord(overlay)) continue;
    const Properties = { ...result[id]?.Properties, ...(overlay.Properties as object | undefined) };
    result[id] = { ...result[id], ...overlay, Properties } as TemplateResource;
  }
  return result;
}

export function localTemplate(service: Service, naming: EventNaming): LocalTemplate {
  const implied: Resources = {};
  const labels = new Map<string, string>();
  const notices: string[] = [];
  const plugins = listedPlugins(service);
  const add = (resources: Resources, label: string, keep: (type: string) => boolean = () => true): void => {
    for (const [id, resource] of Object.entries(resources)) {
      if (!keep(resource.Type)) continue;
      implied[id] = resource;
      labels.set(id, label);
    }
  };

  for (const [functionKey, definition] of Object.entries(service.functions)) {
    add(functionResources(functionKey, definition, naming), `function "${functionKey}"`);
    const functionId = naming.getLambdaLogicalId(functionKey);
    for (const [index, written] of (definition.events ?? []).entries()) {
      for (const [type, eventType] of Object.entries(EVENTS)) {
        const event = valueAt(written, type);
        if (!event) continue;
        const addOn = eventType.addOns(event).find((name) => plugins.includes(name));
        if (addOn) notices.push(`The ${type} events of "${functionKey}" are left to ${addOn}.`);
        const resources = eventType.compile(event, {
          naming,
          functionKey,
          functionArn: { 'Fn::GetAtt': [functionId, 'Arn'] },
          id: `${functionId}Event${index + 1}`,
          ruleName: ruleNameOf(definition.name ?? functionKey, index + 1),
          buckets: service.provider.s3,
        });
        add(resources, `the ${type} event of "${functionKey}"`, (made) => !addOn || !DELIVERING.test(made));
      }
    }
  }
  const { Resources: declared, extensions, ...rest } = service.resources ?? {};
  return { template: { ...rest, Resources: overlaid(overlaid(implied, declared), extensions) }, labels, notices };
}
