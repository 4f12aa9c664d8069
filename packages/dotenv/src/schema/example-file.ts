import { formatDotenv } from '@stagekit/envfile/internal/write';
import type { Declaration } from './declarations.js';
import { FORMS } from './value.js';

export const EXAMPLE_HEADING = '# Written by "sls dotenv --example" from custom.dotenv.schema.';

function assignmentOf({ name, isSecret, default: fallback }: Declaration): string {
  if (isSecret || fallback === undefined) return `${name}=`;
  const { text, refused } = formatDotenv({ [name]: fallback });
  // The first line is the mark of an exported file.
  return refused.length > 0 ? `${name}=` : text.slice(text.indexOf('\n') + 1).trimEnd();
}

function linesOf(declaration: Declaration): string[] {
  const { description, type, isSecret, isRequired, stages, enum: allowed } = declaration;
  const facts = [
    allowed && !isSecret ? `One of ${allowed.join(', ')}` : `Takes ${FORMS[type].meaning}`,
    isRequired ? `required${stages ? ` in ${stages.join(', ')}` : ''}` : 'optional',
    ...(isSecret ? ['a secret'] : []),
  ];
  const comments = `${description?.trim() ?? ''}\n${facts.join('; ')}.`.trim().split(/\r\n?|\n/);
  // A copy of this file must pass the check as far as it can, and an empty value is a fault.
  const isLeftOut = stages !== undefined || (!isRequired && (isSecret || declaration.default === undefined));
  return ['', ...comments.map((line) => `# ${line}`), isLeftOut ? `# ${declaration.name}=` : assignmentOf(declaration)];
}

export const exampleFile = (declarations: Declaration[]): string =>
  `${[EXAMPLE_HEADING, ...declarations.flatMap(linesOf)].join('\n')}\n`;
