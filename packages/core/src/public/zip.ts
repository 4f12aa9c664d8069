// The promised names of `serverless-stagekit/core/zip`. Our own packages use the internal route.
/** @internal */
export { keepOutOfZips, packIntoZips } from '../packaging/patterns.js';
