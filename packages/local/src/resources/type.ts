import { nameOf, StagekitError } from '@stagekit/core/internal';
import { jsonOrUndefined } from '../front/call.js';
import type { Client } from '../front/client.js';
import type { Plan, Resource } from '../plan/types.js';
import { compilePattern } from '../sources/pattern.js';

/** A resource of the template, with its properties evaluated. */
export interface Declared<Properties = object> {
  logicalId: string;
  properties: Partial<Properties>;
  region: string;
  /** The front's address. */
  endpoint: string;
  /** For a resource without a name of its own. It is the same in every run. */
  generatedName: (maxLength: number) => string;
  /** Reads each item of a list on its own. Returns a notice for each that is left out, as it is not local. */
  readEach: (property: string, read: (item: never) => void) => string[];
}

/** How a type of CloudFormation is read. */
export interface ResourceType<Properties = object> {
  ref?(declared: Declared<Properties>): string;
  /** An attribute that does not follow from `ref`. */
  attribute?(declared: Declared<Properties>, name: string): string | undefined;
  /** Adds to the plan what it stands for. */
  plan(declared: Declared<Properties>, plan: Plan): void;
}

/** How an engine is made to keep a resource. */
export interface Keeper<Settings = unknown> {
  /** The engine's service, as in `sqs`. */
  service: string;
  /** Resolves to false if it is there already. */
  create(aws: Client, resource: Resource<Settings>): Promise<boolean>;
  /** Applies an edit and keeps the data. Resolves to a sentence if that cannot be done. */
  update?(aws: Client, resource: Resource<Settings>, before: Settings): Promise<unknown>;
  /** Makes it as it was when it was new. */
  reset?(aws: Client, resource: Resource<Settings>): Promise<unknown>;
  seed?(aws: Client, resource: Resource<Settings>, path: string): Promise<void>;
}

/** Awaits a call that creates something, and tells whether that is new. */
export async function isNew(creation: Promise<unknown>): Promise<boolean> {
  try {
    await creation;
    return true;
  } catch (error) {
    if (/InUse|Exists|AlreadyOwned/.test(nameOf(error) ?? '')) return false;
    throw error;
  }
}

/** CloudFormation takes `true` and `'true'` alike, as it does `5` and `'5'`. */
export type Scalar = string | number | boolean;
export const isTrue = (value: Scalar | undefined): boolean => String(value) === 'true';
export const numberOf = (value: Scalar | undefined): number | undefined =>
  value === undefined ? undefined : Number(value);

export function required<Value>(value: Value | undefined, property: string): Value {
  if (value === undefined) throw new StagekitError('LOCAL_INVALID_RESOURCE', `${property} is missing.`);
  return value;
}

/** A property that is written as a map, or as JSON text. */
export function documentOf(value: unknown, property: string): unknown {
  const document = typeof value === 'string' ? jsonOrUndefined(value) : value;
  if (document !== undefined || value === undefined) return document;
  throw new StagekitError('LOCAL_INVALID_RESOURCE', `${property} is not valid JSON.`);
}

/** A pattern or filter policy, checked now so that a fault in it stops the start and not a delivery. */
export function patternOf(value: unknown, property: string): unknown {
  const pattern = documentOf(value, property);
  if (pattern !== undefined) compilePattern(pattern);
  return pattern;
}

/** Those of the named properties that are given, as the text that SQS and SNS take for attributes. */
export const attributesOf = (properties: Partial<Record<string, unknown>>, names: string[]): Record<string, string> =>
  Object.fromEntries(
    names.flatMap((name) => (properties[name] === undefined ? [] : [[name, (properties[name] as Scalar).toString()]])),
  );
