import type { FunctionTarget } from '../health/target.js';

export const defaultLogGroup = (functionName: string): string => `/aws/lambda/${functionName}`;

/** Which function wrote to a stream. Others may write to a custom group, where Lambda names the function in the stream. */
export class Owners {
  readonly groups: string[];
  readonly #labels = new Map<string, string>();

  constructor(functions: readonly FunctionTarget[]) {
    const groups = new Set<string>();
    for (const { name, label = name, logGroup = defaultLogGroup(name) } of functions) {
      if (logGroup === false) continue;
      groups.add(logGroup);
      this.#labels.set(`${logGroup} ${name}`, label);
      if (logGroup === defaultLogGroup(name)) this.#labels.set(`${logGroup} `, label);
    }
    this.groups = [...groups];
  }

  /** The function's label; undefined for a stream of someone else. */
  of({ group, stream }: { group: string; stream: string }): string | undefined {
    const name = /^\d+\/\d+\/\d+\/([^[]+)\[/.exec(stream)?.[1] ?? '';
    return this.#labels.get(`${group} ${name}`);
  }
}
