import { StagekitError } from './util/errors.js';
import type { Service } from './host/types.js';
import type { Section, FromSchema } from './config.js';

export const UMBRELLA = 'serverless-stagekit';

/** Each plugin of the suite, with the community plugins that it replaces. */
export const COUNTERPARTS = {
  dotenv: ['serverless-dotenv-plugin'],
  encrypted: ['serverless-plugin-encrypted'],
  'sub-variables': ['serverless-cloudformation-sub-variables'],
  'deployment-bucket': ['serverless-deployment-bucket'],
  'export-env': ['serverless-export-env'],
  metrics: [],
  alarms: ['serverless-plugin-aws-alerts'],
  'copy-data': [],
  offline: ['serverless-offline'],
  plan: [],
  local: [],
} as const satisfies Record<string, readonly string[]>;

export type PluginName = keyof typeof COUNTERPARTS;
export const PLUGIN_NAMES = Object.keys(COUNTERPARTS) as PluginName[];

export const suiteSchema = {
  type: 'object',
  additionalProperties: false,
  properties: {
    disable: {
      description: 'Plugins that the umbrella does not load.',
      type: 'array',
      items: { enum: PLUGIN_NAMES },
      default: [],
    },
    notSecret: {
      description: 'Variables that `sls stagekit doctor` must not take for secrets.',
      type: 'array',
      items: { type: 'string' },
      default: [],
    },
    checkEnvironmentSize: {
      description: "Whether an environment over Lambda's 4 KB stops packaging.",
      type: 'boolean',
      default: true,
    },
    // Its plugin checks it, later: when the umbrella reads this section, it may still hold variables.
    local: { description: 'Settings of `--local`.' },
    protect: {
      description: 'Stages, by name or pattern, on which `deploy` and `remove` stop before they lose data.',
      type: 'array',
      items: { type: 'string', minLength: 1 },
      default: [],
    },
    plan: {
      description: 'Settings of `sls plan`.',
      type: 'object',
      additionalProperties: false,
      properties: {
        ignore: {
          description: 'The ids of rules whose findings `sls plan` leaves out.',
          type: 'array',
          items: { type: 'string' },
          default: [],
        },
      },
      default: {},
    },
  },
} as const;
export type SuiteConfig = FromSchema<typeof suiteSchema>;
export const suiteSection: Section = { place: 'custom.stagekit', schema: suiteSchema, unknownKeys: 'fail' };

type PluginList = Pick<Service, 'plugins'>;

export function listedPlugins({ plugins }: PluginList): string[] {
  return Array.isArray(plugins) ? plugins : (plugins?.modules ?? []);
}

/** The name under which one of our plugins is listed by itself, if it is. */
export function ownListing(service: PluginList, name: PluginName): string | undefined {
  return listedPlugins(service).find((listed) => listed === `@stagekit/${name}` || listed === `${UMBRELLA}/${name}`);
}

export function counterpartListing(service: PluginList, name: PluginName): string | undefined {
  const counterparts: readonly string[] = COUNTERPARTS[name];
  return listedPlugins(service).find((listed) => counterparts.includes(listed));
}

/** Every plugin's constructor calls this. One of ours installed under the old name is listed once, and passes. */
export function refuseCounterpart(service: PluginList, name: PluginName): void {
  const [ours, theirs] = [ownListing(service, name), counterpartListing(service, name)];
  if (ours === undefined || theirs === undefined) return;
  throw new StagekitError(
    'COUNTERPART_LISTED',
    `${ours} replaces ${theirs}, and the two cannot run together. Remove "${theirs}" from plugins.`,
  );
}
