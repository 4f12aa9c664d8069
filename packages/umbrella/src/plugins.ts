/* eslint-disable @typescript-eslint/no-require-imports -- a plugin that is skipped is not even read */
import type { PluginClass, PluginName } from '@stagekit/core/internal';

export const PLUGINS: Record<PluginName, () => PluginClass> = {
  dotenv: () => require('@stagekit/dotenv') as typeof import('@stagekit/dotenv'),
  encrypted: () => require('@stagekit/encrypted') as typeof import('@stagekit/encrypted'),
  'sub-variables': () => require('@stagekit/sub-variables') as typeof import('@stagekit/sub-variables'),
  'deployment-bucket': () => require('@stagekit/deployment-bucket') as typeof import('@stagekit/deployment-bucket'),
  'export-env': () => require('@stagekit/export-env') as typeof import('@stagekit/export-env'),
  metrics: () => require('@stagekit/metrics') as typeof import('@stagekit/metrics'),
  alarms: () => require('@stagekit/alarms') as typeof import('@stagekit/alarms'),
  'copy-data': () => require('@stagekit/copy-data') as typeof import('@stagekit/copy-data'),
  offline: () => require('@stagekit/offline') as typeof import('@stagekit/offline'),
  plan: () => require('@stagekit/plan') as typeof import('@stagekit/plan'),
  local: () => require('@stagekit/local') as typeof import('@stagekit/local'),
};
