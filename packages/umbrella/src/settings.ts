// The settings of all plugins: as types for serverless.ts, and as one JSON Schema for editors.
import * as alarms from '@stagekit/alarms/internal/config';
import { suiteSection, type Section, type suiteSchema, type Written } from '@stagekit/core/internal';
import * as deploymentBucket from '@stagekit/deployment-bucket/internal/config';
import * as dotenv from '@stagekit/dotenv/internal/config';
import * as encrypted from '@stagekit/encrypted/internal/config';
import * as exportEnv from '@stagekit/export-env/internal/config';
import * as local from '@stagekit/local/internal/config';
import * as offline from '@stagekit/offline/internal/config';
import * as subVariables from '@stagekit/sub-variables/internal/config';

/** The keys of `custom` that the suite reads. */
export type Settings = { stagekit?: Written<typeof suiteSchema> } & alarms.Settings &
  deploymentBucket.Settings &
  dotenv.Settings &
  encrypted.Settings &
  exportEnv.Settings &
  local.Settings &
  offline.Settings &
  subVariables.Settings;

export const sections: readonly Section[] = [
  suiteSection,
  ...[dotenv, encrypted, subVariables, deploymentBucket, exportEnv, alarms, offline, local].flatMap(
    (plugin) => plugin.sections,
  ),
];

/** The keys that the suite reads under a function. */
export const functionSchemas: readonly { properties: object }[] = [alarms.functionSchema];
