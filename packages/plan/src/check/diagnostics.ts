// What goes to AWS's validator, and what we make of its answers.
import type { Diagnostic } from '@aws/cloudformation-validate';
import { didYouMean, type Template } from '@stagekit/core/internal';
import { partitionOf } from '@stagekit/core/internal/aws';
import { firstNames } from '@stagekit/core/internal/util/lists';
import { isNoEcho, type ParameterValues } from '../stacks/parameters.js';
import type { Fault, Path } from '../types.js';
import type { Request } from './validator-worker.js';

/** The warnings that foretell a failed or a wrong deploy. The others are advice on style. */
const WARNINGS = /^W(1001|103\d|105\d|110[23]|2002|2010|250[23]|2511|253[13]|3002|303[07]|3664|369[467]|900[679])$/;

/** Rules whose messages quote only the name of something that is referred to. */
const ABOUT_REFERENCES = /^[FEW](1001|1010|1018|1020|3002|9004)$/;

export const MAY_BE_SECRET = /^Environment$|Secret|Password|Token$/;

const MOST_CHOICES = 8;

export function requestFor(template: Template, given: ParameterValues, stackName: string, region: string): Request {
  const declared = Object.entries(template.Parameters ?? {});
  // The validator quotes values, so it never sees those that must stay hidden.
  const Parameters = Object.fromEntries(
    declared.map(([name, declaration]) => [
      name,
      isNoEcho(declaration) ? { ...declaration, Default: undefined } : declaration,
    ]),
  );
  const overrides = declared.flatMap(([name, declaration]): [string, string][] => {
    const value = given[name];
    return !isNoEcho(declaration) && (typeof value === 'string' || typeof value === 'number')
      ? [[name, String(value)]]
      : [];
  });
  const { name: partition, urlSuffix } = partitionOf(region);
  return {
    json: JSON.stringify(declared.length > 0 ? { ...template, Parameters } : template),
    config: {
      severityLevel: 'WARN',
      parameterOverrides: Object.fromEntries(overrides),
      pseudoParameterOverrides: { stackName, region, partition, urlSuffix },
    },
  };
}

/** The validator writes `Properties.Tags.0` for a resource, and `Outputs/Url/Value.Ref` for the rest. */
function pathOf({ entity, propertyPath = '' }: Diagnostic, prefix: string): Path {
  const inner = propertyPath.split(/[./]/).filter(Boolean);
  if (!entity) return inner;
  const section = entity.entityType === 'Metadata' ? 'Metadata' : `${entity.entityType}s`;
  return [section, prefix + entity.logicalId, ...(inner[0] === section ? inner.slice(2) : inner)];
}

/** A list of every name in the template helps less than the nearest one. */
function withFewChoices(message: string): string {
  const [, start = '', wrong = '', list] = /^(.*?)'([^']*)' is not one of \[(.*)\]/.exec(message) ?? [];
  if (list === undefined) return message;
  const choices = list.split(', ').map((choice) => choice.replace(/^['"]|['"]$/g, ''));
  const hint = didYouMean(wrong, choices);
  if (choices.includes('AWS::NoValue')) return `${start}'${wrong}' is not a resource or a parameter.${hint}`;
  const holders = choices.filter((choice) => choice.includes(wrong));
  return `${start}'${wrong}' is not one of ${firstNames([...new Set([...holders, ...choices])], MOST_CHOICES)}.${hint}`;
}

function messageOf({ ruleId, message, ruleDescription }: Diagnostic, path: Path): string {
  const mayQuoteSecret = path.slice(2).some((key) => MAY_BE_SECRET.test(key)) && !ABOUT_REFERENCES.test(ruleId);
  const text = mayQuoteSecret ? (ruleDescription ?? 'Its value is not valid') : withFewChoices(message);
  return /[.?]$/.test(text) ? text : `${text}.`;
}

/** The validator's rules know the day of its release, but a runtime's message says when Lambda starts to refuse it. */
function isRefusedBy({ ruleId, message }: Diagnostic, now: Date): boolean {
  const day = ruleId === 'W2531' ? /Creation will be disabled on '([\d-]+)'/.exec(message)?.[1] : undefined;
  return day !== undefined && new Date(day) <= now;
}

/** `prefix` is that of the template's logical ids. */
export function faultsOf(diagnostics: readonly Diagnostic[], prefix: string, now: Date): Fault[] {
  return diagnostics.flatMap((diagnostic): Fault[] => {
    const isError = diagnostic.severity !== 'WARN' || isRefusedBy(diagnostic, now);
    if (!isError && !WARNINGS.test(diagnostic.ruleId)) return [];
    const path = pathOf(diagnostic, prefix);
    return [
      { rule: diagnostic.ruleId, severity: isError ? 'error' : 'warning', message: messageOf(diagnostic, path), path },
    ];
  });
}
