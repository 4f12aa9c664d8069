// The promised names of `serverless-stagekit/core/interrupt`. Our own packages use the internal route.
/** @internal */
export { repeatDetector, untilInterrupted } from '../util/interrupt.js';
