// The promised names of `serverless-stagekit/encrypted/config`. Our own packages use the internal route.
export type { Settings } from '../config.js';
/** @internal */
export { schema, sections } from '../config.js';
/** @internal */
export type { Config } from '../config.js';
