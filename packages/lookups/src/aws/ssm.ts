import { GetParameterCommand, SSMClient, type Parameter } from '@aws-sdk/client-ssm';
import { StagekitError } from '@stagekit/core/internal';
import { callAws, createClient, unlessMissing, type AwsOptions } from '@stagekit/core/internal/aws';

export async function parameter(Name: string, options: AwsOptions): Promise<Parameter | undefined> {
  return (await createClient(SSMClient, options).send(new GetParameterCommand({ Name }))).Parameter;
}

export async function plainValue(name: string, options: AwsOptions): Promise<string> {
  const subject = `SSM parameter "${name}"`;
  const call = unlessMissing(parameter(name, options), 'ParameterNotFound', 'ParameterVersionNotFound');
  const { Type, Value } = (await callAws('ssm:GetParameter', subject, call)) ?? {};
  if (Value === undefined)
    throw new StagekitError('UNRESOLVABLE_VALUE', `There is no ${subject} in ${options.region}.`);
  if (Type !== 'SecureString') return Value;
  throw new StagekitError(
    'UNRESOLVABLE_VALUE',
    `${subject} is a SecureString, which CloudFormation does not put into an environment. Use secretsmanager instead.`,
  );
}
