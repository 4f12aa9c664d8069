import type { Template } from '@stagekit/core/internal';

/** A template, and the way to those of its nested stacks. */
export interface StackSource {
  template: Template;
  /** `url` is the `TemplateURL` in normal form. Undefined is a stack that does not exist. */
  nested(logicalId: string, url: unknown): Promise<StackSource | undefined>;
}

/** A resource whose values are in the normal form of the partial evaluator. */
export interface Resource {
  Type: string;
  Properties: Record<string, unknown>;
  DeletionPolicy?: unknown;
  UpdateReplacePolicy?: unknown;
  Metadata?: unknown;
  /** Only for a condition that cannot be worked out. */
  Condition?: string;
}

export type Resources = ReadonlyMap<string, Resource>;

/** A stack and all those nested in it, as if they were one. */
export interface FlatStack {
  resources: Map<string, Resource>;
  outputs: Record<string, unknown>;
  /** Each template as it was written, by the prefix of its logical ids. The root's is empty. */
  templates: Map<string, Template>;
  /** The nested stacks whose template could not be read, each with the reason. */
  unread: Map<string, string>;
}

export const NESTED_STACK = 'AWS::CloudFormation::Stack';
export const FUNCTION = 'AWS::Lambda::Function';
export const LAYER = 'AWS::Lambda::LayerVersion';

export const emptyStack = (): FlatStack => ({
  resources: new Map(),
  outputs: {},
  templates: new Map(),
  unread: new Map(),
});

/** The id that a resource has in its own template. */
export const ownIdOf = (logicalId: string): string => logicalId.slice(logicalId.lastIndexOf('/') + 1);
