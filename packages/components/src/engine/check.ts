// Finds every fault that can be known before anything runs.
import { resolve } from 'node:path';
import { messageOf, StagekitError } from '@stagekit/core/internal';
import type { BuiltIn } from '../builtins/built-in.js';
import { BUILT_INS } from '../builtins/index.js';
import { cycleFault, isOnlyCode, type Definition } from '../definition/definition.js';
import { isFolder } from '../files.js';
import type { Project } from '../project.js';
import { entriesUnder, instanceIdOf, isBlank, storedPath, type State } from '../state/format.js';
import type { Values } from '../types.js';
import { holdsUnknown, isUnknown, resolveVariables } from '../variables.js';
import { completeInputs, lookUpIn, type Scope } from './scope.js';

export const MAX_NESTING = 20;
export const MAX_COMPONENTS = 20_000;

export interface Survey {
  faults: string[];
  /** Faults too, unless the code of some component makes those folders. */
  missingFolders: string[];
  /** Those with neither code nor children nor outputs. */
  hollow: Set<Definition>;
  /** A sentence for each one whose code has no deploy, and that has neither children nor outputs. */
  idle: Set<string>;
  /** Every command that some component has. */
  commands: Set<string>;
  hasBuiltIns: boolean;
  hasOwnCode: boolean;
}

export interface Subject {
  definition: Definition;
  inputs: Values;
  /** What messages call its inputs. */
  place: string;
}

/** A folder that would do nothing must not be reported as deployed. But one may be emptied, to remove what it had. */
export function hollowFaults({ hollow }: Survey, { dir: projectDir }: Project, state: State): string[] {
  const isEmptied = ({ dir = projectDir, composes }: Definition): boolean =>
    dir === projectDir
      ? composes || !isBlank(state)
      : composes && entriesUnder(state.root).some(({ path }) => path === storedPath(projectDir, dir));
  return [...hollow]
    .filter((definition) => !isEmptied(definition))
    .map(
      ({ file }) =>
        `${file} has no code, no components and no outputs, so it would do nothing. Code is a class or exported functions in index.js, index.ts, serverless.js or package.json's "main".`,
    );
}

export async function survey(project: Project, serviceId: string, subject: Subject): Promise<Survey> {
  const result: Survey = {
    faults: [],
    missingFolders: [],
    hollow: new Set(),
    idle: new Set(),
    commands: new Set(),
    hasBuiltIns: false,
    hasOwnCode: false,
  };
  const { faults } = result;
  const noting = (place: string) => (error: unknown) => void faults.push(place + messageOf(error));
  const instanceId = instanceIdOf(serviceId);
  const namedAt = new Map<string, string>();
  let count = 0;

  function inspect({ check, names, folderInput = '' }: BuiltIn, inputs: Values, place: string, from?: string): void {
    faults.push(...(check?.(inputs as never) ?? []).map((fault) => `${place}.${fault}`));
    const named = (names?.(inputs as never, project.region) ?? []).filter(
      (parts) => !parts.includes(undefined) && !holdsUnknown(parts),
    );
    for (const [key, kind] of new Map(named.map((parts) => [JSON.stringify(parts), parts[0]]))) {
      // Here all have one instance id, where each will have its own.
      if (key.includes(instanceId)) continue;
      const other = namedAt.get(key);
      if (other !== undefined)
        faults.push(`${place} names the same ${kind} as ${other === place ? 'another use of that file' : other}.`);
      namedAt.set(key, place);
    }
    const folder = inputs[folderInput];
    if (from !== undefined && typeof folder === 'string' && !isUnknown(folder) && !isFolder(resolve(from, folder)))
      result.missingFolders.push(`${place}.${folderInput}: ${resolve(from, folder)} is no folder.`);
  }

  async function visit({ definition, inputs: given, place }: Subject, ancestors: Definition[]): Promise<void> {
    if (++count > MAX_COMPONENTS)
      throw new StagekitError('TOO_MANY_COMPONENTS', `The app has more than ${MAX_COMPONENTS} components. Split it.`);
    const { type, dir, file } = definition;
    const own = { project, definition, serviceId, instanceId, secrets: new Map<string, string>() };
    const faultsBefore = faults.length;
    const inputs = completeInputs(own, given, place, faults);
    const commands = await project.catalog.commands(type, dir).catch(noting(''));
    for (const name of commands?.keys() ?? []) result.commands.add(name);
    if (dir === undefined) {
      result.hasBuiltIns = true;
      if (faults.length > faultsBefore) return;
      const builtIn = await BUILT_INS.get(type)?.();
      if (builtIn) inspect(builtIn, inputs, place, ancestors.at(-1)?.dir);
      return;
    }

    if (commands?.size) result.hasOwnCode = true;
    if (isOnlyCode(definition) && commands?.size === 0) result.hollow.add(definition);
    else if (isOnlyCode(definition) && commands && !commands.has('deploy')) {
      const idle = `${file} has nothing to deploy: its code is no class that extends Component, and exports no "deploy".`;
      // In a typed file, a component may be there for its other commands alone.
      if (ancestors.at(-1)?.variables) faults.push(idle);
      else result.idle.add(idle);
    }
    const [aliasPlace, typeKey] = definition.variables ? [`${file}: `, 'component'] : [`${file}: components.`, 'type'];
    const cycle = cycleFault(definition);
    if (cycle) faults.push(cycle);
    const children = new Map<string, Definition | undefined>();
    for (const [alias, child] of definition.components) {
      children.set(
        alias,
        await project.catalog.find(child.type, dir).catch(noting(`${aliasPlace}${alias}.${typeKey}: `)),
      );
    }
    const scope: Scope = {
      ...own,
      inputs,
      child: (alias) => (children.has(alias) ? { definition: children.get(alias) } : undefined),
    };
    const lookUp = lookUpIn(scope, own.secrets);
    resolveVariables(definition.outputs, `${file}: outputs`, lookUp, faults);
    const line = [...ancestors, definition];
    for (const [alias, written] of definition.components) {
      const at = aliasPlace + alias;
      const childInputs = resolveVariables(written.inputs, `${at}.inputs`, lookUp, faults) as Values;
      const child = children.get(alias);
      if (!child) continue;
      if (line.some((one) => one.dir === child.dir))
        faults.push(`${at}: ${child.type} holds itself: ${[...line, child].map((one) => one.type).join(' → ')}.`);
      else if (line.length > MAX_NESTING) faults.push(`${at} is nested more than ${MAX_NESTING} levels deep.`);
      else await visit({ definition: child, inputs: childInputs, place: `${at}.inputs` }, line);
    }
  }

  await visit(subject, []);
  return result;
}
