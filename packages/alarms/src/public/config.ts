// The promised names of `serverless-stagekit/alarms/config`. Our own packages use the internal route.
export type { Settings } from '../config.js';
/** @internal */
export { functionSchema, schema, section, sections } from '../config.js';
