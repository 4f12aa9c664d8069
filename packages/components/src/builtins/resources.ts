// Brings a built-in's resources to their wanted shape, and keeps the record of which are its own.
import { StagekitError, valueAt } from '@stagekit/core/internal';
import { httpStatusOf } from '@stagekit/core/internal/aws';
import { until, type Driver, type AccountRegion, type Target } from '../aws/driver.js';
import { driverOf } from '../aws/drivers.js';
import type { Owner } from './owner.js';
import { masked, type Secrets } from '../environment.js';
import { digestOf, entriesUnder, type Claim } from '../state/format.js';
import { holdsSecret } from '../state/seal.js';
import { isUnknown } from '../variables.js';

export function newClaim(
  { kind, region, name }: Required<Pick<Claim, 'kind' | 'region' | 'name'>>,
  secrets: Secrets,
): Claim {
  return { kind, region, ...(!holdsSecret(name, secrets) && { name }), digest: digestOf(kind, region, name) };
}

/** After a retry, a refusal may be AWS's answer to our own first attempt. */
function wasRefused(error: unknown): boolean {
  const cause = (error as Error).cause;
  const status = httpStatusOf(cause) ?? 0;
  return status >= 400 && status < 500 && valueAt(cause, '$metadata', 'attempts') === 1;
}

export class Resources {
  readonly #wanted = new Set<string>();

  constructor(
    readonly instance: Owner,
    readonly account: string,
  ) {}

  get #claims(): Claim[] {
    return (this.instance.entry.resources ??= []);
  }

  site(region = this.instance.run.project.region): AccountRegion {
    return { region, account: this.account, aws: this.instance.run.awsIn(region) };
  }

  /** Other components' records of the same resource, which there are while an alias is being renamed. */
  #rivalsOf({ digest }: Claim): Claim[] {
    const others = entriesUnder(this.instance.run.state.root).filter((entry) => entry !== this.instance.entry);
    return others.flatMap(({ resources = [] }) => resources.filter((claim) => claim.digest === digest));
  }

  /** Undefined when its name was not stored, and nothing in the account has it any more. */
  async #nameOf({ kind, region, name, digest }: Claim): Promise<string | undefined> {
    if (name !== undefined) return name;
    return (await (await driverOf(kind)).list(this.site(region))).find((one) => digestOf(kind, region, one) === digest);
  }

  /** The names of its own resources of a kind. */
  async names(kind: string): Promise<string[]> {
    const names = await Promise.all(
      this.#claims.filter((claim) => claim.kind === kind).map((claim) => this.#nameOf(claim)),
    );
    return names.filter((name) => name !== undefined);
  }

  /** Whether any component of the app has this resource. */
  isKnown(kind: string, name: string): boolean {
    const claims = entriesUnder(this.instance.run.state.root).flatMap(({ resources = [] }) => resources);
    return claims.some(({ region, digest }) => digest === digestOf(kind, region, name));
  }

  #save(): Promise<void> {
    return this.instance.run.journal.save();
  }

  #drop(claim: Claim): Promise<void> {
    this.instance.entry.resources = this.#claims.filter((other) => other !== claim);
    return this.#save();
  }

  #targetOf(claim: Claim, name: string): Target {
    const remember = (keys: string[]): Promise<void> => {
      claim.keys = keys;
      return this.#save();
    };
    return { ...this.site(claim.region), name, keys: claim.keys ?? [], remember };
  }

  /** Tells of a step, and whether to take it. */
  #announce(action: 'create' | 'change' | 'remove', detail: string): boolean {
    const { run, id, entry } = this.instance;
    const verb = { create: 'creating', change: 'changing', remove: 'removing' }[action];
    if (run.isPlan) run.steps.push({ action, id, type: entry.type, detail });
    else run.project.log(masked(`${id}: ${verb} ${detail}`, run.project.secrets));
    return !run.isPlan;
  }

  /** Resolves to what AWS had before any change, or has just made. In a plan that may be nothing. */
  async ensure<Spec, Live>(
    driver: Driver<Spec, Live>,
    name: string,
    spec: Spec,
    region = this.instance.run.project.region,
  ): Promise<Live | undefined> {
    const { run, id, secrets } = this.instance;
    const { kind, ifForeign = 'refuse' } = driver;
    const subject = `${kind} ${isUnknown(name) ? '(known after deploy)' : name}`;
    if (isUnknown(name)) return void this.#announce('create', subject);
    const fresh = newClaim({ kind, region, name }, secrets);
    const wantedBy = run.wanted.get(fresh.digest) ?? id;
    if (wantedBy !== id)
      throw new StagekitError('NAME_TAKEN', `${wantedBy} has the ${subject} too. Give one of them another name.`);
    run.wanted.set(fresh.digest, id);
    this.#wanted.add(fresh.digest);

    const own = this.#claims.find(({ digest }) => digest === fresh.digest);
    const claim = own ?? fresh;
    if (fresh.name === undefined) delete claim.name;
    const [rival] = own ? [] : this.#rivalsOf(claim);
    if (rival?.keys) claim.keys = rival.keys;
    const target = this.#targetOf(claim, name);
    let live = await driver.read(target);
    if (!own) {
      if (live !== undefined && !rival && ifForeign === 'leave') return live;
      if (live !== undefined && !rival && ifForeign === 'refuse') {
        throw new StagekitError(
          'NAME_TAKEN',
          `The ${subject} exists, and is not in the state of ${run.target}. Choose another name, or delete it.`,
        );
      }
      this.#claims.push(claim);
      await this.#save();
    }

    const isNew = live === undefined;
    if (live === undefined) {
      if (!this.#announce('create', subject)) return undefined;
      await driver.create(target, spec).catch(async (error: unknown) => {
        if (!own && wasRefused(error)) await this.#drop(claim);
        throw error;
      });
      live = await until(subject, () => driver.read(target));
    }
    for (const { what, apply } of await driver.changes(target, spec, live)) {
      if (isNew || this.#announce('change', `${subject}: ${what}`)) await apply();
    }
    return live;
  }

  async #remove(claim: Claim): Promise<void> {
    const { run } = this.instance;
    const subject = `${claim.kind} ${claim.name ?? '(named from the environment)'}`;
    if (this.#rivalsOf(claim).length > 0) {
      if (run.isPlan) this.#announce('remove', `only its record: another component keeps the ${subject}`);
      return this.#drop(claim);
    }
    const [driver, name] = await Promise.all([driverOf(claim.kind), this.#nameOf(claim)]);
    const target = name === undefined ? undefined : this.#targetOf(claim, name);
    if (target && (await driver.read(target)) !== undefined) {
      if (run.isPlan && claim.keys) run.plannedDeletions.set(target.name, claim.keys);
      const isGuarded =
        run.project.options.force !== true &&
        (await driver.holdsData?.(target, run.plannedDeletions.get(target.name) ?? []));
      if (isGuarded && !run.isPlan) {
        throw new StagekitError(
          'HOLDS_DATA',
          `The ${subject} holds data, and was kept. Empty it, or pass --force to delete it with its data.`,
        );
      }
      if (this.#announce('remove', isGuarded ? `${subject}, which holds data and needs --force` : subject))
        await driver.delete(target, run.project.options.force === true);
    }
    await this.#drop(claim);
  }

  /** The last made goes first. One that must stay does not hold up the others. */
  async #removeEach(claims: Claim[]): Promise<void> {
    const failures: unknown[] = [];
    for (const claim of claims.toReversed()) await this.#remove(claim).catch((error: unknown) => failures.push(error));
    if (failures.length > 0) throw failures[0];
  }

  removeAll(): Promise<void> {
    return this.#removeEach(this.#claims);
  }

  /** What this deploy did not ask for is removed at its end, once the dependants have moved on. */
  retireOthers(): void {
    const stale = this.#claims.filter(({ digest }) => !this.#wanted.has(digest));
    this.instance.cleanUp = stale.length > 0 ? () => this.#removeEach(stale) : undefined;
  }
}
