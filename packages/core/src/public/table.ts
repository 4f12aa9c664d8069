// The promised names of `serverless-stagekit/core/table`. Our own packages use the internal route.
/** @internal */
export { escapeControls as inert, formatTable } from '../util/table.js';
