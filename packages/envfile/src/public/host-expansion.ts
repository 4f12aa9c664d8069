// The promised names of `serverless-stagekit/envfile/host-expansion`. Our own packages use the internal route.
/** @internal */
export { expandAsFramework, expandAsOsls } from '../host-expansion.js';
