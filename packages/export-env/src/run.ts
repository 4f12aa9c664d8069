import type { CliOptions, EnvironmentPipeline, Serverless, Utils } from '@stagekit/core/internal';
import type { Config } from './config.js';
import type { Resolver } from './resolver.js';

export type Variables = Record<string, string>;

/** What the parts of the plugin share in one run of the framework. */
export interface Run {
  serverless: Serverless;
  options: CliOptions;
  utils: Utils;
  pipeline: EnvironmentPipeline;
  config: () => Config;
  resolver: () => Promise<Resolver>;
}

/** What is done at each of the command's lifecycle events. */
export type Lifecycle = Partial<Record<'collect' | 'resolve' | 'apply' | 'write', () => void | Promise<void>>>;
