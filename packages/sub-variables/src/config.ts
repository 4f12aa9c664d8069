import type { FromSchema, Section, Written } from '@stagekit/core/internal';

const schema = {
  type: 'object',
  additionalProperties: false,
  properties: {
    ignore: {
      description: 'Template paths to leave alone, with all under them, as in `Resources.*.Properties.Actions`.',
      type: 'array',
      items: { type: 'string', minLength: 1 },
      default: [],
    },
  },
} as const;

export type Config = FromSchema<typeof schema>;
export interface Settings {
  subVariables?: Written<typeof schema>;
}

export const section: Section = { place: 'custom.subVariables', schema, unknownKeys: 'fail' };
export const sections: Section[] = [section];

const orVariable = (pattern: string): object => ({ type: 'string', pattern: `${pattern}|#\\{[\\w.:-]+\\}` });
const ref = (name: string): object => ({ $ref: `#/definitions/${name}` });
const policyResource = [{ const: '*' }, ref('awsArn'), ref('awsLogicalResourceId')];

/**
 * The host's own definitions of ARNs and account ids, which here also take text with a variable. Else
 * `Resource: '#{Jobs.Arn}'` would draw a warning from framework 3 and stop osls 4.
 */
export const hostDefinitions = {
  awsAccountId: orVariable('^\\d{12}$'),
  awsArnString: orVariable('^arn:'),
  // Validation converts a value to the first form that fits. A leading variable has always come out in a list, and
  // must still, or switching plugins would update the role.
  awsIamPolicyResource: {
    anyOf: [
      { const: '*' },
      { type: 'array', items: { type: 'string', pattern: '^#\\{' } },
      ...policyResource,
      { type: 'array', items: { anyOf: policyResource } },
    ],
  },
  awsKmsArn: { anyOf: [ref('awsCfFunction'), orVariable('^arn:aws[a-z-]*:kms')] },
  awsSecretsManagerArnString: orVariable('arn:[a-z-]+:secretsmanager:[a-z0-9-]+:\\d+:secret:[A-Za-z0-9/_+=.@-]+'),
};
