import { didYouMean, valueAt, type Template } from '@stagekit/core/internal';

const PSEUDO_PARAMETERS = [
  'AWS::AccountId',
  'AWS::NotificationARNs',
  'AWS::NoValue',
  'AWS::Partition',
  'AWS::Region',
  'AWS::StackId',
  'AWS::StackName',
  'AWS::URLSuffix',
];

const VELOCITY_DIRECTIVE = /^(break|define|else|elseif|end|evaluate|foreach|if|include|macro|parse|set|stop)$/;
// As in `AWS:AccountId`, which can only be a slip.
const NEAR_PSEUDO_PARAMETER = /^AWS:[\w.:-]+$/i;
const CLOUDFORMATION_NAME = /^(AWS::[A-Za-z]+|[A-Za-z\d]+(\.[\w-]+)*)$/;

export const logicalIdOf = (name: string): string => name.split('.', 1).join('');

export const isMeantAsPseudoParameter = (name: string): boolean => NEAR_PSEUDO_PARAMETER.test(name);

/** Whether `#{name}` can be meant for CloudFormation at all. */
export const looksLikeReference = (name: string): boolean =>
  isMeantAsPseudoParameter(name) || (CLOUDFORMATION_NAME.test(name) && !VELOCITY_DIRECTIVE.test(name));

/** Whether a name is a pseudo parameter, a parameter, a resource, or an attribute of a resource. */
export const isDeclared = (name: string, { Parameters, Resources }: Template): boolean =>
  CLOUDFORMATION_NAME.test(name) &&
  (PSEUDO_PARAMETERS.includes(name) ||
    valueAt(Parameters, name) !== undefined ||
    valueAt(Resources, logicalIdOf(name)) !== undefined);

/** Whether a macro can add names to the template after we have seen it. */
export const hasTransform = (template: Template): boolean =>
  [template.Transform ?? []].flat().length > 0 ||
  [template, template.Resources, template.Parameters].some((part) => valueAt(part, 'Fn::Transform') !== undefined);

export function adviceFor(name: string, { Parameters, Resources }: Template): string {
  const logicalId = logicalIdOf(name);
  if (valueAt(Parameters, logicalId) !== undefined) return ' A parameter has no attributes.';
  const known = [...Object.keys({ ...Resources, ...Parameters }), ...PSEUDO_PARAMETERS];
  return didYouMean(logicalId, known) || didYouMean(`AWS::${logicalId.replace(/^AWS\b:*/i, '')}`, PSEUDO_PARAMETERS);
}
