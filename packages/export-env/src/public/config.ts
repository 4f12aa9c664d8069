// The promised names of `serverless-stagekit/export-env/config`. Our own packages use the internal route.
export type { Settings } from '../config.js';
/** @internal */
export { section, sections } from '../config.js';
/** @internal */
export type { Config } from '../config.js';
