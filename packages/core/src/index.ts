// What a plugin needs at start-up, as `@stagekit/core/internal`. A hook imports any other file by its path.
export * from './host/schema.js';
export * from './host/commands.js';
export * from './host/dry-run.js';
export * from './config.js';
export * from './environment/pipeline.js';
export * from './util/errors.js';
export type * from './host/types.js';
export * from './local-cloud.js';
export * from './suite.js';
export * from './util/values.js';
export * from './active-plugins.js';
export * from './host/adapt.js';
export * from './host/hooks.js';
export * from './host/variable-source.js';
export * from './packaging/guard.js';
export * from './packaging/template-checks.js';
export * from './host/logs-command.js';
