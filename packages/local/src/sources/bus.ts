// The `eventBridge` event and declared rules. PutEvents is answered here, and no engine sees it.
import { randomUUID } from 'node:crypto';
import { isRecord, LOCAL_ACCOUNT_ID, messageOf, type CloudSchedule } from '@stagekit/core/internal';
import { memo } from '@stagekit/core/internal/util/memo';
import { ruleEvent, SCHEDULED, shapedInput, type RuleEventParts } from '@stagekit/core/internal/util/rule-input';
import { nameIn, ruleArn, serviceIn } from '../arns.js';
import { errorAnswer, jsonAnswer, jsonOrUndefined, paramsOf, type Layer } from '../front/call.js';
import type { Rule } from '../plan/types.js';
import type { Context } from './context.js';
import { compilePattern } from './pattern.js';

interface Entry {
  EventBusName?: string;
  Source?: string;
  DetailType?: string;
  Detail?: string;
  Resources?: string[];
  /** In seconds. */
  Time?: number;
}

const MAX_ENTRIES = 10;

type OwnParts = Pick<RuleEventParts, 'source' | 'detailType' | 'resources' | 'detail'> & Partial<RuleEventParts>;

export const busEvent = (region: string, parts: OwnParts): object =>
  ruleEvent({ id: randomUUID(), time: Date.now(), account: LOCAL_ACCOUNT_ID, region, ...parts });

const matcherOf = memo(({ pattern }: Rule) => (pattern === undefined ? () => false : compilePattern(pattern)));

async function fire(rule: Rule, event: object, hops: number, { aws, log, send }: Context): Promise<void> {
  const source = `eventBridge ${rule.schedule ?? rule.bus}`;
  const match = { time: Date.now(), ruleName: rule.name, ruleArn: ruleArn(aws.region, rule.bus, rule.name) };
  for (const target of rule.targets) {
    const service = serviceIn(target.arn);
    // As on AWS, an event goes from one bus to another, and no further.
    if (service === 'events' && hops > 0) continue;
    try {
      const body = shapedInput(event, target, match);
      if (service === 'lambda' && jsonOrUndefined(body) === undefined) throw new Error('it is not valid JSON');
      await send(target.arn, { body, source, groupId: target.messageGroupId, hops: hops + 1 });
    } catch (error) {
      log.warning(`${source}: the rule ${rule.name} cannot make its target's input: ${messageOf(error)}`);
    }
  }
}

/** Puts a whole event on a bus. */
export async function putEvent(bus: string, event: object, context: Context, hops = 0): Promise<void> {
  const rules = context.plan().rules.filter((rule) => rule.bus === bus && matcherOf(rule)(event));
  for (const rule of rules) await fire(rule, event, hops, context);
}

export function schedulesOf(context: Context): CloudSchedule[] {
  const { rules, region, functionKeys } = context.plan();
  return rules.flatMap((rule) => {
    if (rule.schedule === undefined) return [];
    const resources = [ruleArn(region, rule.bus, rule.name)];
    return {
      expression: rule.schedule,
      target: rule.targets.map(({ arn }) => functionKeys.get(nameIn(arn)) ?? nameIn(arn)).join(', '),
      fire: (time) => fire(rule, busEvent(region, { ...SCHEDULED, resources, time }), 0, context),
    };
  });
}

async function putEntry(entry: Entry, context: Context): Promise<object> {
  const { EventBusName = 'default', Source: source, DetailType: detailType, Resources: resources = [], Time } = entry;
  if (!source || !detailType || !entry.Detail) {
    const name = (['Source', 'DetailType', 'Detail'] as const).find((key) => !entry[key]);
    const ErrorMessage = `Parameter ${name} is not valid. Reason: ${name} is a required argument.`;
    return { ErrorCode: 'InvalidArgument', ErrorMessage };
  }
  const detail = jsonOrUndefined(entry.Detail);
  if (!isRecord(detail)) return { ErrorCode: 'MalformedDetail', ErrorMessage: 'Detail is malformed.' };
  const id = randomUUID();
  const time = Time === undefined ? Date.now() : Time * 1000;
  await putEvent(
    nameIn(EventBusName),
    busEvent(context.aws.region, { id, time, source, detailType, resources, detail }),
    context,
  );
  return { EventId: id };
}

export const putEvents =
  (context: Context): Layer =>
  (next) =>
  async (call) => {
    if (call.service !== 'events') return next(call);
    if (call.action === 'PutTargets') context.log.warning('A rule that a handler makes gets no events locally.');
    if (call.action !== 'PutEvents') return next(call);
    const { Entries: entries } = paramsOf(call);
    if (!Array.isArray(entries) || entries.length === 0 || entries.length > MAX_ENTRIES) {
      return errorAnswer(400, 'ValidationException', `Entries must have a length from 1 to ${MAX_ENTRIES}.`);
    }
    const Entries: object[] = [];
    for (const entry of entries) Entries.push(await putEntry(entry as Entry, context));
    return jsonAnswer(200, { Entries, FailedEntryCount: Entries.filter((one) => 'ErrorCode' in one).length });
  };
