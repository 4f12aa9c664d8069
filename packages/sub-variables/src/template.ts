import { bulleted, isRecord, StagekitError, valueAt, type Template } from '@stagekit/core/internal';
import type { Config } from './config.js';
import { adviceFor, hasTransform, isDeclared, looksLikeReference } from './names.js';
import { pathMatcher, placeOf, type Path } from './paths.js';
import { convertValue, type Rules } from './walk.js';

/** The parts of an entry in which CloudFormation allows functions. A condition allows them throughout. */
const OPEN_PARTS: Record<string, string[] | undefined> = {
  Conditions: undefined,
  Outputs: ['Value', 'Export'],
  Resources: ['Properties', 'Metadata', 'CreationPolicy', 'UpdatePolicy'],
};

/** These services have `#{…}` variables of their own. */
const OWN_VARIABLES = /^AWS::(CodePipeline|DataPipeline)::/;

const MAX_FAULTS_SHOWN = 50;

const mapValues = (record: object, convert: (value: unknown, key: string) => unknown): Record<string, unknown> =>
  Object.fromEntries(Object.entries(record).map(([key, value]) => [key, convert(value, key)]));

function unknownNames(faults: Map<string, string>, template: Template): StagekitError {
  const lines = [...faults].slice(0, MAX_FAULTS_SHOWN).map(([fault, name]) => fault + adviceFor(name, template));
  if (faults.size > lines.length) lines.push(`and ${faults.size - lines.length} more`);
  return new StagekitError(
    'UNKNOWN_SUB_VARIABLE',
    `${bulleted('These variables name nothing in the template:', lines)}\n` +
      'To keep such text as it is, write ##{…} or list its place in custom.subVariables.ignore.',
  );
}

/** The converted sections of a template. All unknown names are thrown together. */
export function convertTemplate(template: Template, { ignore }: Config): Template {
  const isIgnored = pathMatcher(ignore);
  const mayGainNames = hasTransform(template);
  const faults = new Map<string, string>();

  function rulesFor(entry: unknown, loopNames: string[]): Rules {
    const isLive = (name: string): boolean => loopNames.includes(name) || isDeclared(name, template);
    const isReference = (name: string, path: Path): boolean => {
      if (isLive(name)) return true;
      if (!looksLikeReference(name) || OWN_VARIABLES.test(String(valueAt(entry, 'Type')))) return false;
      // No transform adds a pseudo parameter.
      if (mayGainNames && !name.startsWith('AWS::')) return true;
      faults.set(`#{${name}} in ${placeOf(path)}.`, name);
      return false;
    };
    return { isIgnored, namesAt: (path) => ({ isLive, isReference: (name) => isReference(name, path) }) };
  }

  function convertEntries(entries: unknown, path: Path, loopNames: string[]): unknown {
    if (!isRecord(entries)) return entries;
    const parts = OPEN_PARTS[String(path[0])];
    return mapValues(entries, (entry, key) => {
      if (key.startsWith('Fn::ForEach::') && Array.isArray(entry)) {
        const [name, items, body] = entry as unknown[];
        return [name, items, convertEntries(body, [...path, key, 2], [...loopNames, String(name)])];
      }
      const rules = rulesFor(entry, loopNames);
      if (!parts) return convertValue(entry, [...path, key], rules);
      if (!isRecord(entry)) return entry;
      return mapValues(entry, (value, part) =>
        parts.includes(part) ? convertValue(value, [...path, key, part], rules) : value,
      );
    });
  }

  const sections = Object.keys(OPEN_PARTS).filter((section) => template[section] !== undefined);
  const converted = sections.map((section) => [section, convertEntries(template[section], [section], [])]);
  if (faults.size > 0) throw unknownNames(faults, template);
  return Object.fromEntries(converted) as Template;
}
