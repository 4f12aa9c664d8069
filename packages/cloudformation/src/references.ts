import { didYouMean, valueAt } from '@stagekit/core/internal';
import { partitionOf } from '@stagekit/core/internal/aws';
import { both } from './answers.js';
import { derivedAttribute, type Place } from './attributes.js';
import { withIdentifier } from './identifiers.js';
import { unresolvable } from './faults.js';
import { parameterValue } from './parameters.js';
import type { Scope } from './scope.js';
import type { StackResource, Value } from './types.js';

const PSEUDO_PARAMETERS: Record<string, (scope: Scope) => Value> = {
  'AWS::AccountId': ({ ask }) => ask('accountId'),
  'AWS::NotificationARNs': ({ ask, context }) =>
    context.notificationArns ?? ask('stack', context.stackName).notificationArns,
  'AWS::NoValue': () => undefined,
  'AWS::Partition': ({ context }) => partitionOf(context.region).name,
  'AWS::Region': ({ context }) => context.region,
  'AWS::StackId': ({ ask, context }) => ask('stack', context.stackName).id,
  'AWS::StackName': ({ context }) => context.stackName,
  'AWS::URLSuffix': ({ context }) => partitionOf(context.region).urlSuffix,
};

const FRAMEWORK_API_SCHEMES = { HttpApi: 'https', WebsocketsApi: 'wss' };

function deployedResource(logicalId: string, { ask, context: { stackName, template } }: Scope): StackResource {
  const resources = ask('resources', stackName);
  const resource = resources.get(logicalId);
  if (resource) return resource;
  const advice = valueAt(template.Resources, logicalId)
    ? ' Deploy it first.'
    : didYouMean(logicalId, [...resources.keys(), ...Object.keys({ ...template.Resources, ...template.Parameters })]);
  throw unresolvable(`Resource "${logicalId}" is missing from the deployed stack "${stackName}".${advice}`);
}

export function ref(name: string, scope: Scope): Value {
  const { overrides, template } = scope.context;
  const mapped = valueAt(overrides?.refMap, name) ?? undefined;
  if (mapped !== undefined) return scope.evaluate(mapped);
  if (name.startsWith('AWS::')) {
    const pseudo = PSEUDO_PARAMETERS[name];
    if (pseudo) return pseudo(scope);
    throw unresolvable(`"${name}" is not a pseudo parameter.${didYouMean(name, Object.keys(PSEUDO_PARAMETERS))}`);
  }
  const declaration = valueAt(template.Parameters, name);
  return declaration ? parameterValue(name, declaration, scope) : deployedResource(name, scope).physicalId;
}

function nestedOutput({ logicalId, physicalId }: StackResource, name: string, { ask }: Scope): string {
  const { outputs } = ask('stack', physicalId);
  const output = valueAt(outputs, name) as string | undefined;
  if (output !== undefined) return output;
  throw unresolvable(`Stack "${logicalId}" has no output "${name}".${didYouMean(name, Object.keys(outputs))}`);
}

function apiScheme(logicalId: string, declaration: unknown): string | undefined {
  if (declaration === undefined) return valueAt(FRAMEWORK_API_SCHEMES, logicalId) as string | undefined;
  const protocol = valueAt(declaration, 'Properties', 'ProtocolType') ?? 'HTTP';
  if (protocol === 'HTTP') return 'https';
  return protocol === 'WEBSOCKET' ? 'wss' : undefined;
}

/** A rule's ARN holds its bus, which not every physical id does. */
function withEventBus(resource: StackResource, declaration: unknown, scope: Scope): StackResource {
  const written = valueAt(declaration, 'Properties', 'EventBusName');
  if (resource.type !== 'AWS::Events::Rule' || written === undefined || /[|:]/.test(resource.physicalId))
    return resource;
  const bus = scope.evaluate(written);
  return typeof bus === 'string' && bus !== 'default'
    ? { ...resource, physicalId: `${bus}|${resource.physicalId}` }
    : resource;
}

export function getAtt(logicalId: string, name: string, scope: Scope): Value {
  const { ask, context } = scope;
  const mapped = valueAt(context.overrides?.getAttMap, logicalId, name) ?? undefined;
  if (mapped !== undefined) return scope.evaluate(mapped);
  // Not an attribute to CloudFormation, but serverless-export-env answers it.
  if (name === 'PhysicalResourceId') return ref(logicalId, scope);
  const declaration = valueAt(context.template.Resources, logicalId);
  const { name: partition, urlSuffix } = partitionOf(context.region);
  const place: Place = {
    partition,
    urlSuffix,
    region: context.region,
    accountId: () => ask('accountId'),
    apiScheme: apiScheme(logicalId, declaration),
  };
  const [resource] = both(
    () => withEventBus(deployedResource(logicalId, scope), declaration, scope),
    // The declared type tells whether the account will be needed, so that both can be asked for at once.
    () => derivedAttribute(String(valueAt(declaration, 'Type')), '', name, place),
  );
  if (resource.type === 'AWS::CloudFormation::Stack' && name.startsWith('Outputs.')) {
    return nestedOutput(resource, name.slice('Outputs.'.length), scope);
  }
  const derived = derivedAttribute(resource.type, resource.physicalId, name, place);
  return derived ?? ask('attribute', withIdentifier(resource, declaration, scope), name);
}

/** `Name` is a Ref, and `Name.Attribute` a GetAtt whose attribute may hold more dots. */
export function dottedReference(text: string, scope: Scope): Value {
  const dot = text.indexOf('.');
  return dot < 0 ? ref(text, scope) : getAtt(text.slice(0, dot), text.slice(dot + 1), scope);
}

export function importValue(name: string, scope: Scope): Value {
  const { overrides, region } = scope.context;
  const mapped = valueAt(overrides?.importValueMap, name) ?? undefined;
  if (mapped !== undefined) return scope.evaluate(mapped);
  const exports = scope.ask('exports');
  const value = exports.get(name);
  if (value !== undefined) return value;
  throw unresolvable(`No stack in ${region} exports "${name}".${didYouMean(name, exports.keys())}`);
}
