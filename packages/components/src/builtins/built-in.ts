import type { AwsOptions } from '@stagekit/core/internal/aws';
import type { Declaration, Declarations } from '../definition/declarations.js';
import type { Context, Values } from '../types.js';
import type { Resources } from './resources.js';

/** What a built-in gets beyond the context. */
export interface Engine {
  account: string;
  aws: AwsOptions;
  resources: Resources;
  outputs: () => Values;
}

type Command<Inputs, Result = unknown> = (inputs: Inputs, context: Context, engine: Engine) => Result;

export interface BuiltIn<Inputs = never> {
  inputTypes: Declarations;
  outputTypes: Declarations;
  /** Faults that the types cannot express, each beginning with its key. Any value may still be unknown. */
  check?: (inputs: Inputs) => string[];
  /** The resources that it names, which no other component may name too. */
  names?: (inputs: Inputs, region: string) => [kind: string, ...identity: unknown[]][];
  /** The input that is a folder of files to upload. */
  folderInput?: string;
  /** The engine removes what they have recorded, so none has a `remove`. */
  commands: { deploy: Command<Inputs, Promise<Values>>; [name: string]: Command<Inputs> };
}

export const text = (description: string, facets?: Declaration): Declaration => ({
  type: 'string',
  description,
  ...facets,
});

export const REGION = text('By default that of the deployment.', { pattern: '^[a-z]+(-[a-z]+)+-\\d+$' });

/** An `info` that prints one output. */
export const showing =
  (output: string): Command<unknown> =>
  (_inputs, { id, log }, { outputs }) => {
    const value = outputs()[output] as string | string[] | undefined;
    log(`${id.replace(/^.*?:/, '')}: ${[value ?? 'its deploy has not finished'].flat().join(', ')}`);
  };

export const duplicatesIn = (names: string[]): string[] => names.filter((name, index) => names.indexOf(name) < index);
