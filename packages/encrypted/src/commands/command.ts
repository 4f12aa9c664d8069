import { textOption, type CliOptions, type Utils } from '@stagekit/core/internal';
import { checkName } from '../file/names.js';
import type { Project } from '../project.js';

export type SecretsCommand = (project: Project, options: CliOptions, utils: Utils) => void | Promise<void>;

export const required = (options: CliOptions, option: string): string => textOption(options, option) ?? '';

export const nameIn = (options: CliOptions): string => checkName(required(options, 'name'));
