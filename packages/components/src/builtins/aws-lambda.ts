import { resolve } from 'node:path';
import { isRecord, StagekitError } from '@stagekit/core/internal';
import { MEGABYTE } from '@stagekit/core/internal/util/files';
import { RESERVED_BY_LAMBDA } from '@stagekit/envfile/internal';
import { arnOf } from '../aws/arn.js';
import { lambdaFunction, type FunctionSettings } from '../aws/function.js';
import { LAMBDA_LOGS, logGroup } from '../aws/log-group.js';
import { readMembers, shippedFiles, zipOf } from '../files.js';
import type { Values } from '../types.js';
import { showing, text, type BuiltIn } from './built-in.js';
import { health } from './health.js';

interface Inputs extends Omit<FunctionSettings, 'role' | 'env'> {
  name: string;
  root: string;
  role?: string | { arn: string };
  statements?: object[];
  env?: Values;
}

const MAX_ZIP_BYTES = 50 * MEGABYTE;
const MAX_ENV_BYTES = 4096;

const asText = (env: Values): Record<string, string> =>
  Object.fromEntries(
    Object.entries(env).map(([key, value]) => [key, typeof value === 'string' ? value : JSON.stringify(value)]),
  );

async function codeIn(folder: string): Promise<Buffer> {
  const files = shippedFiles(folder);
  if (files.length === 0)
    throw new StagekitError('NO_CODE', `${folder} holds no files. Point "root" at the function's code.`);
  const zip = await zipOf(readMembers(files, folder));
  if (zip.length <= MAX_ZIP_BYTES) return zip;
  throw new StagekitError(
    'TOO_LARGE',
    `${folder} zips to more than the 50 MB that Lambda takes. Point "root" at a folder with only the function's code.`,
  );
}

export const lambda: BuiltIn<Inputs> = {
  inputTypes: {
    name: text("The function's name.", { default: 'func-${self.instanceId}', pattern: '^[\\w-]{1,64}$' }),
    handler: text('As in `products.create`.', { required: true, minLength: 1, maxLength: 128 }),
    root: text('The folder of its code.', { default: '.' }),
    runtime: text('A Lambda runtime.', { default: 'nodejs22.x' }),
    memory: { type: 'integer', default: 512, minimum: 128, maximum: 32_768, description: 'In megabytes.' },
    timeout: { type: 'integer', default: 10, minimum: 1, maximum: 900, description: 'In seconds.' },
    description: text('Shown in the console.', { default: '', maxLength: 256 }),
    env: { type: 'object', description: 'Its environment variables. Maps and lists become JSON.' },
    role: {
      type: 'string | object',
      description: 'An ARN, or `{ arn }`. By default a role that can only write its logs.',
    },
    statements: { type: 'object[]', description: 'IAM statements to add to the default role.' },
  },
  outputTypes: {
    name: text("The function's name."),
    arn: text("The function's ARN."),
    roleArn: text("Its role's ARN."),
  },
  check({ role, statements, env }) {
    const variables = isRecord(env) ? asText(env) : {};
    return [
      ...(role !== undefined && statements
        ? ['statements go into the default role, so they cannot be used with "role".']
        : []),
      ...(isRecord(role) && typeof role.arn !== 'string' ? ['role needs "arn".'] : []),
      ...Object.keys(variables).flatMap((key) => {
        if (!/^[a-z]\w+$/i.test(key)) return `env.${key} is no name that Lambda takes.`;
        return RESERVED_BY_LAMBDA.has(key) ? `env.${key} is set by Lambda itself. Take it out.` : [];
      }),
      ...(Buffer.byteLength(JSON.stringify(variables)) > MAX_ENV_BYTES ? ["env is over Lambda's limit of 4 KB."] : []),
    ];
  },
  names: ({ name }) => [['function', name]],
  folderInput: 'root',
  commands: {
    async deploy(
      { name, root, role, statements = [], env = {}, ...settings },
      { rootPath, region, load },
      { resources, account },
    ) {
      const zip = await codeIn(resolve(rootPath, root));
      const defaultRole = async (): Promise<string> => {
        const Resource = arnOf('logs', region, account, `log-group:${LAMBDA_LOGS}${name}:*`);
        const logging = { Effect: 'Allow', Action: ['logs:CreateLogStream', 'logs:PutLogEvents'], Resource };
        const loaded = await load('aws-iam-role', 'defaultRole', {
          service: 'lambda.amazonaws.com',
          statements: [logging, ...statements],
        });
        return (await loaded.deploy()).arn as string;
      };
      const roleArn = (typeof role === 'string' ? role : role?.arn) ?? (await defaultRole());
      await resources.ensure(logGroup, LAMBDA_LOGS + name, undefined);
      await resources.ensure(lambdaFunction, name, { settings: { ...settings, role: roleArn, env: asText(env) }, zip });
      return { name, arn: arnOf('lambda', region, account, `function:${name}`), roleArn };
    },
    info: showing('arn'),
    async metrics(_inputs, context, { aws, resources }) {
      const label = context.id.replace(/^.*:/, '');
      const functions = (await resources.names(lambdaFunction.kind)).slice(-1).map((name) => ({ name, label }));
      return health({ functions }, context, aws);
    },
  },
};
