// The walk over a value in which CloudFormation allows functions.
import { isRecord, StagekitError, valueAt } from '@stagekit/core/internal';
import { placeOf, type Path } from '@stagekit/core/internal/util/walk';
import { convertText, fillSubText, type Names } from './text.js';

export interface Rules {
  isIgnored(path: Path): boolean;
  namesAt(path: Path): Names;
  /** Decides what takes the place of a text; by default, its conversion. */
  keep?(converted: unknown, text: string, path: Path): unknown;
}

const MAX_DEPTH = 200;

/** The arguments that must be plain text, by position. */
const PLAIN_ARGUMENTS: Record<string, number[]> = {
  'Fn::GetAtt': [0],
  'Fn::If': [0],
  'Fn::Join': [0],
  'Fn::Split': [0],
};
/** The arguments for which CloudFormation documents Ref but not Fn::Sub. */
const REF_ARGUMENTS: Record<string, number[]> = {
  'Fn::Cidr': [0, 1, 2],
  'Fn::FindInMap': [0, 1, 2],
  'Fn::GetAtt': [1],
  'Fn::Select': [0],
};

const isListed = (table: Record<string, number[]>, name: unknown, index: unknown): boolean =>
  (valueAt(table, String(name)) as unknown[] | undefined)?.includes(index) ?? false;

function takesOnlyText(path: Path): boolean {
  const [parent, key] = path.slice(-2);
  if (key === 'Ref' || key === 'Fn::GetAtt' || isListed(PLAIN_ARGUMENTS, parent, key)) return true;
  return (key === 'Condition' && path[0] === 'Conditions') || (key === 'Name' && parent === 'Fn::Transform');
}

function asRefWhereNeeded(converted: unknown, path: Path): unknown {
  const [parent, key] = path.slice(-2);
  const text = valueAt(converted, 'Fn::Sub');
  const name = typeof text === 'string' ? /^\$\{([\w:]+)\}$/.exec(text)?.[1] : undefined;
  return name !== undefined && (key === 'Fn::GetAZs' || isListed(REF_ARGUMENTS, parent, key))
    ? { Ref: name }
    : converted;
}

function convertString(text: string, path: Path, parent: unknown, rules: Rules): unknown {
  const names = rules.namesAt(path);
  if (path.at(-1) === 'Fn::Sub') return fillSubText(text, names);
  if (path.at(-2) === 'Fn::Sub' && path.at(-1) === 0) {
    const variables = (parent as unknown[])[1];
    return fillSubText(text, {
      isReference: (name) => valueAt(variables, name) !== undefined || names.isReference(name),
    });
  }
  return asRefWhereNeeded(convertText(text, names), path);
}

/** Copies what changes. Nothing is changed in place, since YAML aliases and the host share objects between places. */
export function convertValue(root: unknown, rootPath: Path, rules: Rules): unknown {
  const path = [...rootPath];

  function child(key: string | number, value: unknown, parent: unknown): unknown {
    if (path.push(key) > MAX_DEPTH) {
      const place = placeOf(path.slice(0, 4));
      throw new StagekitError(
        'TEMPLATE_TOO_DEEP',
        `${place} is nested more than ${MAX_DEPTH} levels deep. Flatten it.`,
      );
    }
    const converted = convert(value, parent);
    path.pop();
    return converted;
  }

  function convert(value: unknown, parent?: unknown): unknown {
    if (typeof value === 'string') {
      if (!value.includes('#{') || takesOnlyText(path) || rules.isIgnored(path)) return value;
      const converted = convertString(value, path, parent, rules);
      return rules.keep ? rules.keep(converted, value, path) : converted;
    }
    if (Array.isArray(value)) {
      const items = value.map((item, index) => child(index, item, value));
      return items.some((item, index) => item !== value[index]) ? items : value;
    }
    // What serialises itself, such as a date or another plugin's token, is no plain data.
    if (!isRecord(value) || typeof value.toJSON === 'function') return value;
    let copy: Record<string, unknown> | undefined;
    for (const key of Object.keys(value)) {
      const item = child(key, value[key], value);
      if (item !== value[key]) (copy ??= { ...value })[key] = item;
    }
    return copy ?? value;
  }

  return convert(root);
}
