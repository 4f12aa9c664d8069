// The promised names of `serverless-stagekit/envfile/siblings`. Our own packages use the internal route.
/** @internal */
export { siblingsOf } from '../siblings.js';
