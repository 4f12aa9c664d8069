// The methods of a class as commands, whichever `Component` it extends.
import type { Values } from '../types.js';
import type { ComponentClass, Host } from './component.js';

export interface ClassMethod {
  Class: ComponentClass;
  method: string;
}

const NO_COMMANDS = ['constructor', 'init', 'save', 'load', 'default', 'deploy'];

export function isComponentClass(value: unknown): value is ComponentClass {
  const prototype = typeof value === 'function' ? (value.prototype as Values | undefined) : undefined;
  return ['default', 'init', 'save'].every((name) => typeof prototype?.[name] === 'function');
}

function methodsFrom(prototype: object | null): string[] {
  if (prototype === null || prototype === Object.prototype) return [];
  const own = Object.entries(Object.getOwnPropertyDescriptors(prototype))
    .filter(([, { value }]) => typeof value === 'function')
    .map(([name]) => name);
  return [...own, ...methodsFrom(Object.getPrototypeOf(prototype) as object | null)];
}

/** By command. That of `default` is `deploy`. */
export function commandsOfClass(Class: ComponentClass): Map<string, ClassMethod> {
  const others = methodsFrom(Class.prototype as object).filter((name) => !NO_COMMANDS.includes(name));
  return new Map([
    ['deploy', { Class, method: 'default' }],
    ...others.map((method) => [method, { Class, method }] as const),
  ]);
}

type Methods = Record<string, (argument?: Values) => unknown>;

export async function callMethod(
  { Class, method }: ClassMethod,
  id: string,
  host: Host,
  argument?: Values,
): Promise<unknown> {
  // The constructor of @serverless/core returns a stand-in that lacks inherited methods. This leads to the instance.
  const Hosted = class extends (Class as new (id: string, host: Host) => object) {
    stagekitInstance(): object {
      return this;
    }
  };
  Object.defineProperty(Hosted, 'name', { value: Class.name });
  const instance = new Hosted(id, host).stagekitInstance() as Methods;
  await instance.init?.();
  return instance[method]?.(argument);
}
