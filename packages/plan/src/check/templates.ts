// Faults of whole templates that the validator does not report.
import { valueAt, type Template } from '@stagekit/core/internal';
import { MEGABYTE } from '@stagekit/core/internal/util/files';
import type { Shipment, Stacks } from '../stacks/read.js';
import { resourcePath, type Fault, type Path } from '../types.js';

/** Macros run in AWS, so what they make cannot be seen. */
export const usesMacros = (template: Template): boolean =>
  template.Transform !== undefined || JSON.stringify(template).includes('"Fn::Transform":');

export const MACRO_WARNING = 'The template has a transform, which runs in AWS. What it adds or removes is not seen.';

function faultsOfTemplate(template: Template, path: Path): Fault[] {
  const faults: Fault[] = [];
  const bytes = Buffer.byteLength(JSON.stringify(template));
  if (bytes > MEGABYTE) {
    const message = `The template has ${bytes} bytes, and CloudFormation takes 1 MB. Split the service.`;
    faults.push({ rule: 'template-too-large', severity: 'error', message, path });
  }
  if (usesMacros(template)) {
    faults.push({
      rule: 'transform',
      severity: 'warning',
      message: MACRO_WARNING,
      path: path.length > 0 ? path : ['Transform'],
    });
  }
  return faults;
}

export function templateFaults({ template, parameters }: Shipment, { after }: Stacks): Fault[] {
  const missing = Object.entries(template.Parameters ?? {})
    .filter(([name, declaration]) => parameters[name] === undefined && valueAt(declaration, 'Default') === undefined)
    .map(([name]): Fault => {
      const message = 'It has no value. Give it a Default, or a value in provider.stackParameters.';
      return { rule: 'parameter-missing', severity: 'error', message, path: ['Parameters', name] };
    });
  const whole = [...after.templates].flatMap(([prefix, one]) =>
    faultsOfTemplate(one, prefix ? resourcePath(prefix.slice(0, -1)) : []),
  );
  return [...missing, ...whole];
}

/** The nested stacks that one side or the other could not read, each with the reason. */
export const unreadStacks = ({ before, after }: Stacks): Map<string, string> =>
  new Map([...(before?.unread ?? []), ...after.unread]);

export function unreadFaults(stacks: Stacks): Fault[] {
  return [...unreadStacks(stacks)].map(([logicalId, reason]) => ({
    rule: 'nested-stack-unread',
    severity: 'error',
    message: `Its template cannot be read, so its changes are not known. ${reason}`,
    path: resourcePath(logicalId, 'Properties', 'TemplateURL'),
  }));
}
