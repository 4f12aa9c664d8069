// The promised names of `serverless-stagekit/deployment-bucket/config`. Our own packages use the internal route.
export type { Settings } from '../config.js';
/** @internal */
export { UNSET_NAMES, accessLogSection, providerProperties, section, sections } from '../config.js';
/** @internal */
export type { Config } from '../config.js';
