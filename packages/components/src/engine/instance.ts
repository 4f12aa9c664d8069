// One component of a deployment, for the length of a run.
import { resolve } from 'node:path';
import { didYouMean, StagekitError } from '@stagekit/core/internal';
import { BUILT_INS } from '../builtins/index.js';
import type { Commands } from '../definition/code.js';
import type { Definition } from '../definition/definition.js';
import { holdsComponent } from '../definition/folders.js';
import type { Secrets } from '../environment.js';
import { refuse } from '../errors.js';
import { instanceIdOf, newEntry, storedPath, type Entry } from '../state/format.js';
import type { Origin, Sealed } from '../state/seal.js';
import type { Loaded, Values } from '../types.js';
import { originOf } from './origins.js';
import type { Run } from './run.js';
import { completeInputs, type Scope } from './scope.js';

/** Makes way for another type. The old entry keeps its place in the order of removal. */
function retire(siblings: Entry['children'], alias: string, entry: Entry): void {
  let count = 1;
  while (siblings[`${alias}~${count}`]) count++;
  const retired = `${alias}~${count}`;
  siblings[retired] = entry;
  for (const sibling of Object.values(siblings)) if (sibling.needs.includes(alias)) sibling.needs.push(retired);
}

type Loader = (parent: Instance, type: string, alias: string, inputs?: Values) => Promise<Loaded>;

export class Instance {
  readonly children = new Map<string, Instance>();
  readonly secrets: Secrets = new Map();
  /** Of its inputs. Those that code has passed have none. */
  readonly origins = new Map<string, Origin>();
  readonly archive: Values;
  /** The siblings that it needed before this run, which what it no longer wants may still use. */
  readonly formerNeeds: readonly string[];
  /** Deletes what its deploy has replaced, once nothing uses that. */
  cleanUp: (() => Promise<void>) | undefined;
  /** Undefined while they are not known. */
  outputs: Values | undefined;
  /** Undefined when it comes from the state alone. */
  definition: Definition | undefined;
  /** The loaded children that were deployed last, and that the next will need. */
  readonly lastLoaded = new Set<string>();
  /** Its latest saveState, which older components do not await. */
  saving = Promise.resolve();
  #inputs: Values | undefined;
  /** The keys of the children that earlier runs replaced, but did not get to remove. */
  readonly #retired: string[];
  /** The alias that has each saved child's id. */
  readonly #aliasesById: Map<string, string>;

  private constructor(
    readonly run: Run,
    /** What `context.load` calls. */
    readonly loader: Loader,
    readonly entry: Entry,
    readonly alias: string,
    readonly parent?: Instance,
  ) {
    this.archive = structuredClone(entry.state);
    this.formerNeeds = [...entry.needs];
    this.#retired = Object.keys(entry.children).filter((key) => key.includes('~'));
    this.#aliasesById = new Map(
      Object.entries(entry.children).map(([key, { instanceId }]) => [instanceId, key.replace(/~.*/, '')]),
    );
    const { sealer } = run;
    for (const [name, value] of [...sealer.secretsOf(entry.inputs), ...sealer.secretsOf(entry.outputs)]) {
      this.secrets.set(name, value);
      run.project.secrets.set(name, value);
    }
  }

  /** The app's own type is not part of any key, so it can be renamed. */
  static root(run: Run, loader: Loader, definition?: Definition): Instance {
    if (definition) run.state.root.type = definition.type;
    return Object.assign(new Instance(run, loader, run.state.root, ''), { definition });
  }

  /** The aliases down to it, which is how messages name it. */
  get id(): string {
    if (!this.parent) return this.entry.type;
    return this.parent.parent ? `${this.parent.id}:${this.alias}` : this.alias;
  }

  get depth(): number {
    return this.parent ? this.parent.depth + 1 : 0;
  }

  get isBuiltIn(): boolean {
    return this.entry.path === undefined;
  }

  /** For a built-in, the folder of the component that uses it. */
  get dir(): string {
    const { path } = this.entry;
    return path === undefined && this.parent ? this.parent.dir : resolve(this.run.project.dir, path ?? '.');
  }

  get inputs(): Values {
    return (this.#inputs ??= this.run.sealer.unseal(this.entry.inputs, `${this.id}: inputs`, (variable) =>
      this.run.project.warn(`${variable} has changed since ${this.id} was deployed. It gets the new value.`),
    ));
  }

  get savedOutputs(): Values | undefined {
    return this.entry.outputs && this.run.sealer.unseal(this.entry.outputs, `${this.id}: outputs`);
  }

  /** A child as the state has it. */
  saved(alias: string): Instance | undefined {
    const entry = this.entry.children[alias];
    if (!entry) return undefined;
    if (this.children.get(alias)?.entry !== entry)
      this.children.set(alias, new Instance(this.run, this.loader, entry, alias, this));
    return this.children.get(alias);
  }

  /** The saved component with an id such as `api:apig`. */
  savedAt(id: string): Instance {
    return id.split(':').reduce<Instance>((parent, alias) => {
      const child = parent.saved(alias);
      if (child) return child;
      const hint = didYouMean(alias, Object.keys(parent.entry.children));
      throw new StagekitError('UNKNOWN_COMPONENT', `The state of ${this.run.target} has no component "${id}".${hint}`);
    }, this);
  }

  /** A child of this definition: with its saved entry if that is of the same type, or else a new, unrecorded one. */
  child(alias: string, definition: Definition): Instance {
    const { type, dir } = definition;
    const path = dir === undefined ? undefined : storedPath(this.run.project.dir, dir);
    // A folder may be moved, or its type renamed, but not both at once.
    const fits = (one?: Entry): one is Entry =>
      one !== undefined &&
      (one.path === undefined) === (path === undefined) &&
      (one.type === type || (path !== undefined && one.path === path));
    const { serviceId } = this.run.state;
    let instanceId = instanceIdOf(serviceId, this.entry.instanceId, alias, type, String(dir === undefined));
    // A component that was moved away from this alias has taken its id along.
    while ((this.#aliasesById.get(instanceId) ?? alias) !== alias) instanceId = instanceIdOf(serviceId, instanceId);
    const known = this.children.get(alias) ?? this.saved(alias);
    // A new entry would get the names of a retired one of its type, whose removal would then delete what it made.
    const retired = this.#retired.filter((key) => key.startsWith(`${alias}~`)).map((key) => this.entry.children[key]);
    const child =
      known && fits(known.entry)
        ? known
        : new Instance(this.run, this.loader, retired.find(fits) ?? newEntry(type, path, instanceId), alias, this);
    Object.assign(child.entry, { type, path });
    child.definition = definition;
    this.children.set(alias, child);
    return child;
  }

  /** Puts its entry into the state. */
  record(): void {
    if (!this.parent) return;
    this.parent.record();
    const siblings = this.parent.entry.children;
    const former = siblings[this.alias];
    if (former === this.entry) return;
    if (former) retire(siblings, this.alias, former);
    for (const key of this.parent.#retired) if (siblings[key] === this.entry) Reflect.deleteProperty(siblings, key);
    siblings[this.alias] = this.entry;
  }

  get sealedInputs(): Sealed {
    return this.run.sealer.seal(this.inputs, this.secrets, this.origins);
  }

  recordInputs(): void {
    this.entry.inputs = this.sealedInputs;
  }

  forget(): void {
    if (this.parent?.entry.children[this.alias] !== this.entry) return;
    Reflect.deleteProperty(this.parent.entry.children, this.alias);
    this.parent.children.delete(this.alias);
  }

  scope(definition: Definition): Omit<Scope, 'inputs' | 'child'> {
    const { project, state } = this.run;
    return {
      project,
      definition,
      serviceId: state.serviceId,
      instanceId: this.entry.instanceId,
      secrets: this.secrets,
    };
  }

  /** Takes inputs whose variables are filled in. */
  accept(definition: Definition, given: Values, faults: string[] = []): void {
    this.#inputs = completeInputs(this.scope(definition), given, 'inputs', faults);
    refuse('INVALID_INPUTS', 'Correct its inputs:', faults);
    const { origins, parent, alias } = this;
    const written = parent?.definition?.components.get(alias)?.inputs ?? {};
    origins.clear();
    for (const [name, value] of Object.entries(written)) origins.set(name, originOf(value, parent?.origins ?? origins));
    for (const [name, value] of Object.entries(definition.defaults)) {
      if ((given[name] ?? undefined) === undefined) origins.set(name, originOf(value, origins));
    }
  }

  /** Whether its code can still be found. A checkout leaves the folder behind when that holds ignored files. */
  get isPresent(): boolean {
    return this.isBuiltIn ? BUILT_INS.has(this.entry.type) : this.definition !== undefined || holdsComponent(this.dir);
  }

  commands(): Promise<Commands> {
    if (this.isPresent)
      return this.run.project.catalog.commands(this.entry.type, this.isBuiltIn ? undefined : this.dir);
    throw new StagekitError(
      'COMPONENT_MISSING',
      `Its code, ${this.entry.path ?? this.entry.type}, is gone. Put it back, or delete what it made by hand and run "components forget ${this.id}".`,
    );
  }
}
