// The promised names of `serverless-stagekit/lookups`. Our own packages use the internal route.
export { serviceLookups } from '../index.js';
