import type { Definition } from '../definition/definition.js';
import { Instance } from './instance.js';
import { load } from './load.js';
import type { Run } from './run.js';

/** The app itself. Loading runs the whole engine again, so it is handed down from here, above all its parts. */
export const rootOf = (run: Run, definition?: Definition): Instance => Instance.root(run, load, definition);
