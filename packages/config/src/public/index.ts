// The promised names of `serverless-stagekit/config`. Our own packages use the internal route.
export {
  Config,
  UnresolvedVariablesError,
  resolveConfig,
  resolveEnvironment,
  resolveWhatIsKnown,
  resolveWithoutAws,
} from '../index.js';
export type {
  ConfigOptions,
  Configuration,
  CustomSource,
  Env,
  EnvOptions,
  EnvironmentOptions,
  Fault,
  Options,
  ResolveOptions,
  ServiceFile,
  SourceRequest,
} from '../index.js';
/** @internal */
export { findServiceFile } from '../index.js';
