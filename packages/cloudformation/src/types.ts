import type { Template } from '@stagekit/core/internal';

/** What an expression comes to. `undefined` is `AWS::NoValue`. */
export type Value = string | Value[] | undefined;

export interface StackResource {
  logicalId: string;
  type: string;
  physicalId: string;
  /** What Cloud Control knows it by, where that is more than the physical id. */
  identifier?: string;
}

export interface StackDescription {
  id: string;
  status: string;
  /** As CloudFormation describes them, so a NoEcho value is a row of asterisks. */
  parameters: Record<string, string>;
  outputs: Record<string, string>;
  notificationArns: string[];
}

/** Values that stand in for deployed ones. They may name things that do not exist. */
export interface Overrides {
  refMap?: Record<string, unknown>;
  getAttMap?: Record<string, unknown>;
  importValueMap?: Record<string, unknown>;
}

/** All that is known of a stack without asking AWS. */
export interface StackContext {
  stackName: string;
  region: string;
  template: Template;
  /** The given parameters. `null` keeps the deployed value. */
  parameters?: Record<string, unknown>;
  notificationArns?: string[];
  overrides?: Overrides;
}

export interface SecretVersion {
  id: string;
  versionStage?: string;
  versionId?: string;
}

/** The questions for services other than CloudFormation. `@stagekit/lookups` answers them. */
export interface ServiceLookups {
  /** An attribute that does not follow from the physical id. */
  attribute(resource: StackResource, name: string): Promise<string | string[]>;
  availabilityZones(region: string): Promise<string[]>;
  /** A parameter that is not a SecureString. The name may end in `:version`. */
  ssmParameter(name: string): Promise<string>;
  secret(version: SecretVersion): Promise<string>;
}

/** Every question that an evaluation can have for AWS. */
export interface Lookups extends ServiceLookups {
  accountId(): Promise<string>;
  /** A stack by its name or id. */
  stack(name: string): Promise<StackDescription>;
  resources(stackName: string): Promise<ReadonlyMap<string, StackResource>>;
  exports(): Promise<ReadonlyMap<string, string>>;
}
