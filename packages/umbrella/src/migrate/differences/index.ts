import type { PluginName } from '@stagekit/core/internal';
import type { Difference } from '../difference.js';
import { differences as alarms } from './alarms.js';
import { differences as deploymentBucket } from './deployment-bucket.js';
import { differences as dotenv } from './dotenv.js';
import { differences as encrypted } from './encrypted.js';
import { differences as exportEnv } from './export-env.js';
import { differences as metrics } from './metrics.js';
import { differences as offline } from './offline.js';
import { differences as subVariables } from './sub-variables.js';

export const DIFFERENCES: Record<PluginName, Difference[]> = {
  dotenv,
  encrypted,
  'sub-variables': subVariables,
  'deployment-bucket': deploymentBucket,
  'export-env': exportEnv,
  metrics,
  alarms,
  'copy-data': [],
  offline,
  plan: [],
  local: [],
};
