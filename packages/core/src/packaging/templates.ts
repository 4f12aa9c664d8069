// The templates that are about to be uploaded: the service's, and those that a plugin has split off it.
import { join, posix } from 'node:path';
import type { Serverless, Template } from '../host/types.js';
import { parseJson } from '../util/documents.js';
import { MEGABYTE, readTextFile } from '../util/files.js';
import { isRecord } from '../util/values.js';
import { propertiesIn } from '../util/walk.js';

export interface NamedTemplate {
  /** The logical id of a nested stack in its parent. The service's own template has none. */
  stack?: string;
  template: Template;
}

/** The end of a TemplateURL, whether that is text, an Fn::Join or an Fn::Sub. */
function fileNameIn(url: unknown): string | undefined {
  const texts = Array.from(propertiesIn({ url }), ({ holder, key }) => holder[key]);
  const last = texts.findLast((text) => typeof text === 'string' && text.endsWith('.json'));
  return typeof last === 'string' ? posix.basename(last) : undefined;
}

/** The nested templates that lie in a package's folder, at any depth. */
export function nestedTemplates(parent: Template, folder: string, seen = new Set<string>()): NamedTemplate[] {
  return Object.entries(parent.Resources ?? {}).flatMap(([stack, resource]) => {
    const isStack = isRecord(resource) && resource.Type === 'AWS::CloudFormation::Stack';
    const name = isStack ? fileNameIn(resource.Properties?.TemplateURL) : undefined;
    if (name === undefined || seen.has(name)) return [];
    seen.add(name);
    const text = readTextFile(join(folder, name), { maxBytes: 10 * MEGABYTE, name });
    const template = text === undefined ? undefined : parseJson(text, name);
    return isRecord(template) ? [{ stack, template }, ...nestedTemplates(template, folder, seen)] : [];
  });
}

/** Call it at `TEMPLATE_FINISHED`. The service's own template comes first. */
export function finishedTemplates({ service, serviceDir }: Serverless): NamedTemplate[] {
  const template = service.provider.compiledCloudFormationTemplate ?? {};
  return [{ template }, ...nestedTemplates(template, join(serviceDir, '.serverless'))];
}
