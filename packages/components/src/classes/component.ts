// The base of a component that is written as a class. It keeps the contract of @serverless/core 1.x.
import type { Values } from '../types.js';

export interface Credentials {
  /** Left out when the SDK is to find its own. */
  aws?: { accessKeyId: string; secretAccessKey: string; sessionToken?: string };
}

/** What a class has as `this.context`. */
export interface ClassContext {
  instance: Host;
  credentials: Credentials;
  /** The app's id, a dash, and a part that is new at each call. */
  resourceId: () => string;
  log: (text: unknown) => void;
  /** Shown with --debug or --verbose. */
  debug: (text: unknown) => void;
  status: (text: unknown) => void;
  output: (key: string, value: unknown) => void;
}

/** What the engine gives a class. All but `findClass` is what @serverless/core asks of its host too. */
export interface Host extends Omit<ClassContext, 'instance'> {
  /** The app's folder. */
  root: string;
  init: () => Promise<void>;
  readState: (id: string) => Promise<Values>;
  writeState: (id: string, state: unknown) => Promise<void>;
  findClass: (name: string) => Promise<ComponentClass>;
}

export type ComponentClass = new (id: string, host: Host) => Component;

/** What `this.load` resolves to: a call deploys it, and its methods are its commands. */
export type LoadedClass = ((inputs?: object) => Promise<Values>) & {
  remove: () => Promise<unknown>;
} & Record<string, (inputs?: object) => Promise<unknown>>;

const silence = (): void => undefined;

export abstract class Component<State extends object = Values> {
  declare readonly id: string;
  declare readonly context: ClassContext;
  /** What `save` stores. It is `{}` at first. */
  declare state: Partial<State>;

  constructor(id: string, host: Host) {
    // An instance is a function that deploys it, since a parent that extends @serverless/core calls what it loads.
    const callable = (inputs?: object): unknown => instance.default(inputs);
    // A class may want these two names, which a function has as read-only.
    for (const name of ['name', 'length']) Reflect.deleteProperty(callable, name);
    const instance = Object.setPrototypeOf(callable, new.target.prototype) as this;
    // eslint-disable-next-line @typescript-eslint/no-unsafe-class-instance-assignment -- it has the prototype, and no private members
    return Object.assign(instance, { id, context: { instance: host }, state: {} });
  }

  /** Deploys, and returns the outputs. */
  abstract default(inputs?: object): unknown;

  async init(): Promise<void> {
    const host = this.context.instance;
    await host.init();
    this.state = (await host.readState(this.id)) as Partial<State>;
    const { credentials, resourceId, log, debug, status, output } = host;
    Object.assign(this.context, { credentials, resourceId, log, debug, status, output });
  }

  /** Resolves once `this.state` is stored. */
  save(): Promise<void> {
    return this.context.instance.writeState(this.id, this.state);
  }

  /** `name` is a folder, from the app's, or an installed package. Each alias has a state of its own. */
  async load(name: string, alias?: string): Promise<LoadedClass> {
    const host = this.context.instance;
    const Child = await host.findClass(name);
    const child = new Child(`${this.id}.${alias || Child.name}`, host);
    await child.init();
    Object.assign(child.context, { log: silence, status: silence, output: silence });
    return child as unknown as LoadedClass;
  }
}
