// The promised names of `serverless-stagekit/envfile/source`. Our own packages use the internal route.
/** @internal */
export { guard, unguard, whyUnset } from '../source.js';
