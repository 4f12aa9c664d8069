// The promised names of `serverless-stagekit/core/validate`. Our own packages use the internal route.
/** @internal */
export { validate } from '../util/validate.js';
/** @internal */
export type { Validation } from '../util/validate.js';
