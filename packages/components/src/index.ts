import { Component as BaseClass } from './classes/component.js';
import { deploy as deployProject } from './commands/deploy.js';
import { pack } from './commands/package.js';
import { remove as removeProject } from './commands/remove.js';
import { openProject } from './project.js';
import type { Component as Exports, Options, Values } from './types.js';

export type * from './types.js';
export type { ClassContext, LoadedClass } from './classes/component.js';
export { utils } from './classes/utils.js';

/** What a component that is written as a class extends. */
export const Component = BaseClass;
/** As a type, the name stands for the exports of a component that is written as functions. */
export type Component<Inputs = Values, Outputs = Values, State = Values> = Exports<Inputs, Outputs, State>;

/** Resolves to the outputs of the app's components by alias, and to the app's own. */
export const deploy = async (options: Options = {}): Promise<Values> => deployProject(openProject(options));

export const remove = async (options: Options = {}): Promise<void> => removeProject(openProject(options));

/** Writes an archive of the project into the folder `path`, and resolves to its path. */
export const pkg = async (options: Options & { path?: string; format?: 'zip' | 'tar' } = {}): Promise<string> =>
  pack(openProject(options), options.serverlessFileObject);
