// The promised names of `serverless-stagekit/sub-variables/config`. Our own packages use the internal route.
export type { Settings } from '../config.js';
/** @internal */
export { hostDefinitions, section, sections } from '../config.js';
/** @internal */
export type { Config } from '../config.js';
