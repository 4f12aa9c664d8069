// The promised names of `serverless-stagekit/core/documents`. Our own packages use the internal route.
/** @internal */
export {
  MAX_DEPTH,
  MAX_NODES,
  cloudFormationSchema,
  parseJson,
  parseJsonTree,
  parseYaml,
  toPlainData,
  tooManyNodes,
} from '../util/documents.js';
