import { arnOf } from '../aws/arn.js';
import { role } from '../aws/role.js';
import { isUnknown } from '../variables.js';
import { showing, text, type BuiltIn } from './built-in.js';

interface Inputs {
  name: string;
  service: string | string[];
  policy?: { arn?: string; Statement?: object | object[] };
  statements?: object[];
}

const documentOf = (Statement: object[]): object => ({ Version: '2012-10-17', Statement });

export const iamRole: BuiltIn<Inputs> = {
  inputTypes: {
    name: text("The role's name.", { default: 'role-${self.instanceId}', pattern: '^[\\w+=,.@-]{1,64}$' }),
    service: {
      type: 'string | string[]',
      required: true,
      description: 'Who may assume it, as in `lambda.amazonaws.com`.',
    },
    policy: {
      type: 'object',
      description: 'A managed policy as `{ arn }`, or a policy document.',
      properties: { arn: 'string' },
    },
    statements: { type: 'object[]', description: 'IAM statements. Without these or `policy` it may do nothing.' },
  },
  outputTypes: {
    name: text("The role's name."),
    arn: text("The role's ARN."),
    service: { type: 'string | string[]', description: 'Who may assume it.' },
  },
  check: ({ policy }) =>
    !policy || isUnknown(policy) || policy.arn || policy.Statement ? [] : ['policy needs "arn" or "Statement".'],
  names: ({ name }) => [['role', name]],
  commands: {
    async deploy({ name, service, policy, statements = [] }, { region }, { resources, account }) {
      const inline = [...[policy?.Statement ?? []].flat(), ...statements];
      const live = await resources.ensure(role, name, {
        trust: documentOf([{ Effect: 'Allow', Principal: { Service: service }, Action: 'sts:AssumeRole' }]),
        managedPolicies: policy?.arn === undefined ? [] : [policy.arn],
        inlinePolicy: inline.length > 0 ? documentOf(inline) : undefined,
      });
      return { name, arn: live?.arn ?? arnOf('iam', region, account, `role/${name}`), service };
    },
    info: showing('arn'),
  },
};
