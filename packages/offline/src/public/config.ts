// The promised names of `serverless-stagekit/offline/config`. Our own packages use the internal route.
export type { Settings } from '../config.js';
/** @internal */
export { flags, schema, section, sections } from '../config.js';
/** @internal */
export type { Config } from '../config.js';
