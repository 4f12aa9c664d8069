import { StagekitError } from '@stagekit/core/internal';
import { nameIn, ruleArn } from '../arns.js';
import { EngineError, type Client } from '../front/client.js';
import type { Resource, RuleTarget } from '../plan/types.js';
import { patternOf, required, type Declared, type Keeper, type ResourceType } from './type.js';

interface Target {
  Arn?: string;
  Input?: string;
  InputPath?: string;
  InputTransformer?: { InputPathsMap?: Record<string, string>; InputTemplate: string };
  SqsParameters?: { MessageGroupId?: string };
}

interface Properties {
  Name: string;
  EventBusName: string;
  EventPattern: unknown;
  ScheduleExpression: string;
  State: string;
  Targets: Target[];
}

/** As PutRule takes them. */
type RuleSettings = Partial<Record<'Name' | 'EventBusName' | 'EventPattern' | 'ScheduleExpression' | 'State', string>>;

const nameOfRule = ({ properties, generatedName }: Declared<Properties>): string =>
  properties.Name ?? generatedName(64);
const busOf = ({ properties }: Declared<Properties>): string => nameIn(properties.EventBusName ?? 'default');

const targetOf = ({ Arn, Input, InputPath, InputTransformer, SqsParameters }: Target): RuleTarget => ({
  arn: required(Arn, "A target's Arn"),
  input: Input,
  inputPath: InputPath,
  inputTransformer: InputTransformer && {
    inputPathsMap: InputTransformer.InputPathsMap,
    inputTemplate: InputTransformer.InputTemplate,
  },
  messageGroupId: SqsParameters?.MessageGroupId,
});

export const rule: ResourceType<Properties> = {
  ref: nameOfRule,
  attribute: (declared, name) =>
    name === 'Arn' ? ruleArn(declared.region, busOf(declared), nameOfRule(declared)) : undefined,
  plan(declared, plan) {
    const { ScheduleExpression: schedule, State, EventPattern } = declared.properties;
    const name = nameOfRule(declared);
    const bus = busOf(declared);
    const pattern = patternOf(EventPattern, 'EventPattern');
    if (pattern === undefined && schedule === undefined) {
      throw new StagekitError('LOCAL_INVALID_RESOURCE', 'It needs a pattern or a schedule.');
    }
    const targets: RuleTarget[] = [];
    plan.notices.push(...declared.readEach('Targets', (target: Target) => targets.push(targetOf(target))));
    if (State !== 'DISABLED') plan.rules.push({ name, bus, pattern, schedule, targets });
    const settings: RuleSettings = {
      Name: name,
      EventBusName: bus,
      EventPattern: JSON.stringify(pattern),
      ScheduleExpression: schedule,
      State,
    };
    plan.resources.push({ logicalId: declared.logicalId, type: 'AWS::Events::Rule', name: `${bus}|${name}`, settings });
  },
};

/** The engine's copy has no targets, and is only there to be listed: we deliver, also by patterns that it refuses. */
async function put(aws: Client, { settings }: Resource<RuleSettings>): Promise<void> {
  try {
    await aws.json('events', 'PutRule', settings);
  } catch (error) {
    if (!(error instanceof EngineError)) throw error;
  }
}

export const ruleKeeper: Keeper<RuleSettings> = {
  service: 'events',
  async create(aws, resource) {
    const { Name, EventBusName } = resource.settings;
    if (await aws.json('events', 'DescribeRule', { Name, EventBusName }).catch(() => false)) return false;
    await put(aws, resource);
    return true;
  },
  update: put,
};
