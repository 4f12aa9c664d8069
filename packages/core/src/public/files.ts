// The promised names of `serverless-stagekit/core/files`. Our own packages use the internal route.
/** @internal */
export { MEGABYTE, decodeText, readTextFile, writeFileAtomically } from '../util/files.js';
/** @internal */
export type { ReadOptions } from '../util/files.js';
