export type { StartOptions } from '../testing/server.js';
export { start, type Invocation, type Stack } from '../testing/stack.js';
