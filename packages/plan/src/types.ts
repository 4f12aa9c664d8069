// A plan, as `--format json` prints it.

export interface Finding {
  rule: string;
  severity: 'error' | 'warning';
  message: string;
  /** From the service's folder, with forward slashes. */
  file: string;
  line: number;
}

export type Action = 'create' | 'update' | 'replace' | 'delete';

export interface Setting {
  name: string;
  /** Given only for the few settings that cannot hold a secret. */
  from?: string;
  to?: string;
}

export interface FunctionChange {
  /** Its key under `functions`; for one that is deleted, its deployed name. */
  name: string;
  code: boolean;
  settings: Setting[];
  variables: Record<'added' | 'changed' | 'removed', string[]>;
}

/** What becomes of the data of a resource that is replaced or deleted. */
export interface DataFate {
  /** As in "table". */
  kind: string;
  /** The attribute that decides, and its value. */
  policyName: 'DeletionPolicy' | 'UpdateReplacePolicy';
  policy: 'Delete' | 'Retain' | 'Snapshot';
}

export interface Change {
  /** In a nested stack, `Stack/Resource`. */
  logicalId: string;
  type: string;
  action: Action;
  losesData: boolean;
  /** Whether AWS decides only during the deploy that it replaces or deletes the resource. */
  conditional: boolean;
  /** The properties and attributes that change. */
  properties: string[];
  /** Those of them that cause the replacement or deletion. */
  causes: string[];
  data?: DataFate;
  /** For a deleted resource, the new one that has the same type and properties. */
  renamedTo?: string;
  function?: FunctionChange;
  /** As in "GET /orders". */
  route?: string;
}

export interface Permission {
  change: 'gained' | 'lost';
  principal: string;
  /** `Attach` is a managed policy. A `Deny` that is removed counts as gained. */
  effect: 'Allow' | 'Deny' | 'Attach';
  actions: string[];
  resource: string;
  condition?: string;
}

export interface OutputChange {
  name: string;
  action: Exclude<Action, 'replace'>;
}

export interface Plan {
  stack: string;
  region: string;
  /** Null under `--check-only`, which does not look. */
  deployed: boolean | null;
  findings: Finding[];
  changes: Change[];
  permissions: Permission[];
  outputs: OutputChange[];
}

export type Path = readonly string[];

/** A finding that does not know its file and line yet. */
export interface Fault {
  rule: string;
  severity: Finding['severity'];
  message: string;
  /** A place in the template, as in `['Resources', 'Orders', 'Properties']`. Empty for the whole template. */
  path: Path;
}

export const resourcePath = (logicalId: string, ...path: string[]): Path => ['Resources', logicalId, ...path];
