// The promised names of `serverless-stagekit/core/environment/size`. Our own packages use the internal route.
/** @internal */
export { ENVIRONMENT_LIMIT_BYTES, environmentSize, largestVariables } from '../environment/size.js';
