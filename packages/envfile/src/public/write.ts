// The promised names of `serverless-stagekit/envfile/write`. Our own packages use the internal route.
/** @internal */
export { formatDotenv } from '../write.js';
