export { describePlace, type Entry, type Place } from './entry.js';
export * from './inject.js';
export type { Shell, Variable } from './layer.js';
export * from './load.js';
export { EXPORT_MARK, hasExportMark, readEnvFile, type EnvFile } from './read.js';
export * from './select.js';
export * from './service-env.js';
