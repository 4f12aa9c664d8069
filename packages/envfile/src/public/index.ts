// The promised names of `serverless-stagekit/envfile`. Our own packages use the internal route.
export { candidateFiles, injectionFilter, loadEnv, readEnvFile } from '../index.js';
export type {
  Entry,
  EnvFile,
  EnvironmentHints,
  FileSettings,
  Filter,
  LoadRequest,
  LoadedEnv,
  Place,
  Shell,
  Variable,
  Withheld,
} from '../index.js';
/** @internal */
export {
  DEFAULT_ENVIRONMENT,
  EXPORT_MARK,
  FILE_SETTINGS,
  RESERVED_BY_LAMBDA,
  describePlace,
  environmentOfStage,
  hasExportMark,
  isCodeOrSealed,
  isPresent,
  isSameEnvironment,
  looksLikeEnvFile,
  ownFiles,
  requestedEnvironment,
} from '../index.js';
