// The service's stack as it is locally. Every name and reference follows from the configuration, so nothing here
// asks an engine, and a command in another terminal comes to the same values.
import type { Overrides, StackContext, StackResource } from '@stagekit/cloudformation/internal';
import type { Ask } from '@stagekit/cloudformation/internal/answers';
import { withDynamicReferences } from '@stagekit/cloudformation/internal/dynamic';
import { evaluateExpression } from '@stagekit/cloudformation/internal/expression';
import { codeOf, didYouMean, isRecord, LOCAL_ACCOUNT_ID, messageOf } from '@stagekit/core/internal';
import { StagekitError, valueAt, type TemplateResource } from '@stagekit/core/internal';
import { MAX_DEPTH } from '@stagekit/core/internal/util/documents';
import { memo } from '@stagekit/core/internal/util/memo';
import { arnOf, sha256, stableId } from '../arns.js';
import { lineToAdd, parameterOf, SECRET_PREFIX } from '../given-values.js';
import { typeNamed } from '../resources/index.js';
import { secretNameIn, secretValueOf } from '../resources/secret.js';
import type { Declared } from '../resources/type.js';

export interface StackSource {
  context: StackContext;
  /** The front's address. */
  endpoint: string;
  labels: Map<string, string>;
  notices: string[];
  functionKeys: Map<string, string>;
  parameters: Record<string, unknown>;
  /** export-env's maps, for what has no local counterpart. */
  standIns: Required<Overrides>;
}

const notLocal = (message: string): StagekitError => new StagekitError('NOT_LOCAL', message);
const unresolvable = (message: string): StagekitError => new StagekitError('UNRESOLVABLE_VALUE', message);

/** Such a value is left out with a warning, where any other fault stops the command. */
export const isNotLocal = (error: unknown): boolean => codeOf(error) === 'NOT_LOCAL';

const isIntrinsic = (keys: string[]): boolean => keys.length === 1 && /^(Ref$|Fn::)/.test(keys[0] ?? '');

export class LocalStack {
  readonly #context: StackContext;
  readonly #resources: Record<string, TemplateResource | undefined>;
  readonly #beingNamed = new Set<string>();

  constructor(readonly source: StackSource) {
    const { context, standIns } = source;
    this.#resources = { ...context.template.Resources };
    const ofOthers = (map: Record<string, unknown>): Record<string, unknown> =>
      Object.fromEntries(Object.entries(map).filter(([id]) => !typeNamed(this.typeOf(id)) && id !== 'AWS::AccountId'));
    const overrides = { ...standIns, refMap: ofOthers(standIns.refMap), getAttMap: ofOthers(standIns.getAttMap) };
    this.#context = { ...context, overrides };
  }

  get logicalIds(): string[] {
    return Object.keys(this.#resources);
  }

  typeOf(logicalId: string): string {
    return this.#resources[logicalId]?.Type ?? '';
  }

  /** Whether a resource's condition holds. */
  exists(logicalId: string): boolean {
    const Condition = this.#resources[logicalId]?.Condition;
    return Condition === undefined || this.#holds(Condition);
  }

  /** Its properties are evaluated as they are read, so one that means nothing locally cannot fail. */
  readonly declared = memo((logicalId: string): Declared => {
    const properties = this.#lazily(this.#resources[logicalId]?.Properties ?? {});
    const readEach: Declared['readEach'] = (property, read) => this.#readEach(logicalId, property, read);
    const { stackName, region } = this.#context;
    const suffix = `-${sha256(`${stackName}/${logicalId}`).slice(0, 8)}`;
    const generatedName = (maxLength: number): string =>
      `${stackName}-${logicalId}`.slice(0, maxLength - suffix.length) + suffix;
    return { logicalId, properties, region, endpoint: this.source.endpoint, generatedName, readEach };
  });

  /** A value of any shape, with its functions evaluated. `AWS::NoValue` and null give undefined. */
  value(written: unknown, depth = 0): unknown {
    if (depth > MAX_DEPTH) throw unresolvable(`It is nested more than ${MAX_DEPTH} levels deep.`);
    const inner = (part: unknown): unknown => (part === null ? null : this.value(part, depth + 1));
    if (typeof written === 'string') return withDynamicReferences(written, this.#ask);
    if (written instanceof Date) return written.toISOString();
    if (Array.isArray(written)) return written.map(inner).filter((item) => item !== undefined);
    if (!isRecord(written)) return written ?? undefined;
    if (!isIntrinsic(Object.keys(written))) {
      const entries = Object.entries(written).map(([key, part]) => [key, inner(part)]);
      return Object.fromEntries(entries.filter(([, part]) => part !== undefined));
    }
    // The evaluator deals in text and lists, and these two take maps as well.
    const { 'Fn::If': choice, 'Fn::ToJsonString': json } = written;
    if (Array.isArray(choice) && choice.length === 3) return inner(choice[this.#holds(choice[0]) ? 1 : 2]) ?? undefined;
    if (json !== undefined) return JSON.stringify(inner(json));
    return inner(evaluateExpression(written, this.#context, this.#ask));
  }

  #lazily(map: object): object {
    const properties = {};
    for (const [name, written] of Object.entries(map)) {
      const value = memo(() => this.value(written));
      Object.defineProperty(properties, name, { get: () => value(), enumerable: true });
    }
    return properties;
  }

  /** What the `Fn::If`s around a value come to, with the value itself left as it is written. */
  #chosen(written: unknown): unknown {
    const choice = valueAt(written, 'Fn::If');
    if (!Array.isArray(choice) || choice.length !== 3) return written;
    return this.#chosen(choice[this.#holds(choice[0]) ? 1 : 2]);
  }

  #readEach(logicalId: string, property: string, read: (item: never) => void): string[] {
    const list = this.#chosen(this.#resources[logicalId]?.Properties?.[property]);
    const items = Array.isArray(list) ? list : ((this.value(list) ?? []) as unknown[]);
    return items.flatMap((written, index) => {
      try {
        const chosen = this.#chosen(written);
        const item = isRecord(chosen) && !isIntrinsic(Object.keys(chosen)) ? this.#lazily(chosen) : this.value(chosen);
        if (item !== undefined) read(item as never);
        return [];
      } catch (error) {
        if (!isNotLocal(error)) throw error;
        return `--local leaves out ${property}[${index}] of ${logicalId}. ${messageOf(error)}`;
      }
    });
  }

  #holds(Condition: unknown): boolean {
    return evaluateExpression({ Condition }, this.#context, this.#ask) === 'true';
  }

  #resource(logicalId: string): StackResource {
    const type = this.typeOf(logicalId);
    const local = typeNamed(type);
    if (!local?.ref) {
      const what = type ? `${logicalId} (${type}) is not local.` : `No local resource is named ${logicalId}.`;
      throw notLocal(
        `${what}${type ? '' : didYouMean(logicalId, this.logicalIds)} ` +
          'To give it a value, use refMap or getAttMap under custom.export-env.',
      );
    }
    if (!this.exists(logicalId)) throw notLocal(`${logicalId} does not exist, because its condition is false.`);
    if (this.#beingNamed.has(logicalId)) throw unresolvable(`The name of ${logicalId} depends on itself.`);
    this.#beingNamed.add(logicalId);
    try {
      return { logicalId, type, physicalId: local.ref(this.declared(logicalId)) };
    } finally {
      this.#beingNamed.delete(logicalId);
    }
  }

  #declaredAs(type: string, isIt: (ref: string) => boolean): Declared | undefined {
    const ids = this.logicalIds.filter((id) => this.typeOf(id) === type && this.exists(id));
    const found = ids.find((id) => isIt(this.#resource(id).physicalId));
    return found === undefined ? undefined : this.declared(found);
  }

  #given(name: string): string {
    const value = valueAt(this.source.parameters, name) ?? undefined;
    if (value !== undefined) return parameterOf(name, value).Value;
    throw unresolvable(`There is no local parameter "${name}". ${lineToAdd('parameters', name)}`);
  }

  /** What the evaluator would ask AWS. */
  readonly #answers = {
    accountId: () => LOCAL_ACCOUNT_ID,
    availabilityZones: (region: string) => ['a', 'b', 'c'].map((zone) => region + zone),
    resources: () => ({ get: (logicalId: string) => this.#resource(logicalId) }),
    exports: () => ({
      get(name: string): never {
        throw unresolvable(`There is no local export "${name}". ${lineToAdd('imports', name)}`);
      },
    }),
    stack: (name: string) => {
      const id = arnOf(this.#context.region, 'cloudformation', `stack/${name}/${stableId(name)}`);
      return { id, parameters: {}, outputs: {}, notificationArns: [] };
    },
    attribute: ({ logicalId, type }: StackResource, name: string) => {
      const attribute = typeNamed(type)?.attribute?.(this.declared(logicalId), name);
      if (attribute === undefined) throw notLocal(`${logicalId} has no local attribute "${name}".`);
      return attribute;
    },
    ssmParameter: (selector: string) => {
      const name = selector.replace(/:\d+$/, '');
      const declared = this.#declaredAs('AWS::SSM::Parameter', (ref) => ref === name);
      return declared ? String(valueAt(declared.properties, 'Value')) : this.#given(name);
    },
    secret: ({ id }: { id: string }) => {
      const name = secretNameIn(id);
      const declared = this.#declaredAs('AWS::SecretsManager::Secret', (ref) => secretNameIn(ref) === name);
      return declared ? secretValueOf(declared) : this.#given(SECRET_PREFIX + name);
    },
  };

  readonly #ask = ((name: string, ...question: unknown[]) =>
    (valueAt(this.#answers, name) as (...question: unknown[]) => unknown)(...question)) as Ask;
}
