import { bulleted, isRecord, StagekitError, valueAt, type Template } from '@stagekit/core/internal';
import type { Config } from './config.js';
import {
  adviceFor,
  hasTransform,
  isDeclared,
  isMeantAsPseudoParameter,
  looksLikeReference,
} from '@stagekit/cloudformation/internal/sub-variables/names';
import { pathMatcher } from '@stagekit/cloudformation/internal/sub-variables/paths';
import { firstLines } from '@stagekit/core/internal/util/lists';
import { placeOf, type Path } from '@stagekit/core/internal/util/walk';
import { convertValue, type Rules } from '@stagekit/cloudformation/internal/sub-variables/walk';

/** The parts of an entry in which CloudFormation allows functions. A condition allows them throughout. */
const OPEN_PARTS: Record<string, string[] | undefined> = {
  Conditions: undefined,
  Outputs: ['Value', 'Export'],
  Resources: ['Properties', 'Metadata', 'CreationPolicy', 'UpdatePolicy'],
};

/** These services have `#{…}` variables of their own. */
export const OWN_VARIABLES = /^AWS::(CodePipeline|DataPipeline)::/;

const MAX_FAULTS_SHOWN = 50;

const mapValues = (record: object, convert: (value: unknown, key: string) => unknown): Record<string, unknown> =>
  Object.fromEntries(Object.entries(record).map(([key, value]) => [key, convert(value, key)]));

function unknownNames(faults: Map<string, string>, template: Template): StagekitError {
  // Advice costs a search of all names, so only the faults that are shown get it.
  const all = [...faults].map(
    ([fault, name], index) => fault + (index < MAX_FAULTS_SHOWN ? adviceFor(name, template) : ''),
  );
  const lines = firstLines(all, MAX_FAULTS_SHOWN);
  return new StagekitError(
    'UNKNOWN_SUB_VARIABLE',
    `${bulleted('These variables name nothing in the template:', lines)}\n` +
      'To keep such text as it is, write ##{…} or list its place in custom.subVariables.ignore.',
  );
}

/** The places that a pass has converted. What `##{X}` left there looks like a variable, and must stay. */
export class ConvertedPlaces {
  readonly #places = new Set<string>();

  add(path: Path): void {
    this.#places.add(path.join('.'));
  }

  /** A text that became an Fn::Sub now stands one or two levels deeper. */
  has(path: Path): boolean {
    return [0, 1, 2].some((levels) => this.#places.has(path.slice(0, path.length - levels).join('.')));
  }
}

export interface Pass {
  converted: ConvertedPlaces;
  /** An early pass leaves a text with an unknown name for later, since a plugin may yet add that name. */
  isEarly?: boolean;
}

/** The converted sections of a template. All unknown names are thrown together. */
export function convertTemplate(
  template: Template,
  { ignore }: Config,
  { converted, isEarly = false }: Pass = { converted: new ConvertedPlaces() },
): Template {
  const matchesIgnore = pathMatcher(ignore);
  const isIgnored = (path: Path): boolean => matchesIgnore(path) || converted.has(path);
  const mayGainNames = hasTransform(template);
  const faults = new Map<string, string>();

  function keep(result: unknown, text: string, path: Path): unknown {
    if (isEarly && faults.size > 0) {
      faults.clear();
      return text;
    }
    converted.add(path);
    return result;
  }

  function rulesFor(entry: unknown, loopNames: string[]): Rules {
    const isLive = (name: string): boolean => loopNames.includes(name) || isDeclared(name, template);
    const isReference = (name: string, path: Path): boolean => {
      if (isLive(name)) return true;
      if (!looksLikeReference(name) || OWN_VARIABLES.test(String(valueAt(entry, 'Type')))) return false;
      // No transform adds a pseudo parameter.
      if (mayGainNames && !isMeantAsPseudoParameter(name)) return true;
      faults.set(`#{${name}} in ${placeOf(path)}.`, name);
      return false;
    };
    return { isIgnored, keep, namesAt: (path) => ({ isLive, isReference: (name) => isReference(name, path) }) };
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
  const results = sections.map((section) => [section, convertEntries(template[section], [section], [])]);
  if (faults.size > 0) throw unknownNames(faults, template);
  return Object.fromEntries(results) as Template;
}
