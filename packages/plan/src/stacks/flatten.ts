// Resolves conditions, mappings and parameters, and puts nested stacks into one map of resources. A replacement can
// then be followed across stacks by the same rule as within one.
import { mangleLikeCloudFormation } from '@aws-cdk/cloudformation-diff';
import { partialEvaluator } from '@stagekit/cloudformation/internal/partial';
import { isRecord, messageOf, nameOf, StagekitError, valueAt, type Template } from '@stagekit/core/internal';
import { ARTIFACT_FOLDER } from '@stagekit/core/internal/host/generated';
import { bindParameters, type HiddenValues, type ParameterValues } from './parameters.js';
import { asExpression, mapReferences } from './references.js';
import { emptyStack, NESTED_STACK, type FlatStack, type Resource, type StackSource } from './types.js';

const MOST_LEVELS = 10;

export interface StackPlace {
  stackName: string;
  region: string;
  accountId?: string;
  hidden: HiddenValues;
}

/** Two packages differ in their folders, and GetTemplate gives "?" for each character outside ASCII. */
function comparable<Data>(data: Data): Data {
  const text = JSON.stringify(data).replace(new RegExp(ARTIFACT_FOLDER, 'g'), 'package');
  return JSON.parse(mangleLikeCloudFormation(text)) as Data;
}

const entriesOf = (section: unknown): [string, Record<string, unknown>][] =>
  Object.entries(isRecord(section) ? section : {}).flatMap(([key, entry]) => (isRecord(entry) ? [[key, entry]] : []));

function resolveTemplate(
  written: Template,
  given: ParameterValues,
  prefix: string,
  { stackName, region, accountId, hidden }: StackPlace,
): { resources: [string, Resource][]; outputs: Record<string, unknown>; urlOf: (logicalId: string) => unknown } {
  const template = comparable(written);
  const context = { stackName: stackName + prefix, region, accountId, prefix };
  const bound = bindParameters(template, comparable(given), hidden);
  const evaluator = partialEvaluator({ ...context, ...bound, template });
  const truthOf = ({ Condition }: Record<string, unknown>): boolean | string =>
    typeof Condition === 'string' ? evaluator.condition(Condition) : true;

  const resources = entriesOf(template.Resources).flatMap(([logicalId, entry]): [string, Resource][] => {
    const truth = truthOf(entry);
    if (truth === false || typeof entry.Type !== 'string') return [];
    const { Type, Properties, DeletionPolicy, UpdateReplacePolicy, Metadata } = entry;
    const resource = evaluator.value({ Type, Properties, DeletionPolicy, UpdateReplacePolicy, Metadata }) as Resource;
    if (!isRecord(resource.Properties)) resource.Properties = {};
    if (truth !== true) resource.Condition = truth;
    return [[logicalId, resource]];
  });
  const outputs = entriesOf(template.Outputs)
    .filter(([, entry]) => truthOf(entry) !== false)
    .map(([name, { Value, Export }]): [string, unknown] => [name, evaluator.value({ Value, Export })]);
  // An address is to be opened, so it is taken from the template as it was written.
  const urlOf = (logicalId: string): unknown =>
    partialEvaluator({ ...context, ...bindParameters(written, given, hidden), template: written }).value(
      valueAt(written.Resources, logicalId, 'Properties', 'TemplateURL'),
    );
  return { resources, outputs: Object.fromEntries(outputs), urlOf };
}

export async function flatten(root: StackSource, parameters: ParameterValues, place: StackPlace): Promise<FlatStack> {
  const flat = emptyStack();
  const nestedOutputs = new Map<string, Record<string, unknown>>();

  async function addNested(
    logicalId: string,
    resource: Resource,
    open: () => Promise<StackSource | undefined>,
  ): Promise<void> {
    const { Parameters, TemplateURL, ...others } = resource.Properties;
    try {
      if (logicalId.split('/').length > MOST_LEVELS) {
        throw new StagekitError('NESTING_TOO_DEEP', `Stacks nest deeper than ${MOST_LEVELS} levels, or in a circle.`);
      }
      const source = await open();
      if (source)
        nestedOutputs.set(logicalId, await add(source, isRecord(Parameters) ? Parameters : {}, `${logicalId}/`));
    } catch (error) {
      if (nameOf(error) !== 'ServerlessError') throw error;
      flat.unread.set(logicalId, messageOf(error));
    }
    // A stack that may go takes its resources with it.
    for (const [innerId, inner] of resource.Condition === undefined ? [] : flat.resources) {
      if (innerId.startsWith(`${logicalId}/`)) inner.Condition = JSON.stringify([resource.Condition, inner.Condition]);
    }
    // What the address and the parameters change shows in the stack's own resources.
    resource.Properties = others;
  }

  async function add(source: StackSource, given: ParameterValues, prefix: string): Promise<Record<string, unknown>> {
    const { resources, outputs, urlOf } = resolveTemplate(source.template, given, prefix, place);
    flat.templates.set(prefix, source.template);
    for (const [ownId, resource] of resources) flat.resources.set(prefix + ownId, resource);
    const stacks = resources.filter(([, { Type }]) => Type === NESTED_STACK);
    await Promise.all(
      stacks.map(([ownId, resource]) => addNested(prefix + ownId, resource, () => source.nested(ownId, urlOf(ownId)))),
    );
    return outputs;
  }

  /** Puts in what the outputs of nested stacks stand for. `open` holds those on the way here, against a circle. */
  const throughOutputs = <Node>(node: Node, open: string[] = []): Node =>
    mapReferences(node, (reference) => {
      const { logicalId, attribute = '' } = reference;
      const key = `${logicalId}.${attribute}`;
      const output = valueAt(nestedOutputs.get(logicalId), attribute.replace(/^Outputs\./, ''), 'Value');
      return output === undefined || open.includes(key)
        ? asExpression(reference)
        : throughOutputs(output, [...open, key]);
    });

  flat.outputs = await add(root, parameters, '');
  if (nestedOutputs.size === 0) return flat;
  for (const resource of flat.resources.values()) resource.Properties = throughOutputs(resource.Properties);
  return { ...flat, outputs: throughOutputs(flat.outputs) };
}
