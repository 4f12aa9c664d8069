import { isRecord } from '@stagekit/core/internal';
import { ruleEvent, SCHEDULED, shapedInput } from '@stagekit/core/internal/util/rule-input';
import { ACCOUNT_ID } from './deployment.js';
import { parseJson } from './reply.js';

export interface ScheduleInput {
  input?: unknown;
  inputPath?: string;
  inputTransformer?: { inputPathsMap?: Record<string, string>; inputTemplate: string };
}

export interface Firing {
  id: string;
  time: number;
  region: string;
  ruleName: string;
  ruleArn: string;
}

/** The event of one firing as JSON, unless the configured input makes it something else. */
export function scheduleEvent({ input, inputPath, inputTransformer }: ScheduleInput, firing: Firing): string {
  if (typeof input === 'string') return input;
  // The framework reads a `body` that is JSON text as the value that it stands for.
  if (isRecord(input) && typeof input.body === 'string') {
    return JSON.stringify({ ...input, body: parseJson(input.body) ?? input.body });
  }
  if (input !== undefined && input !== null) return JSON.stringify(input);
  const { id, time, region, ruleArn } = firing;
  const event = ruleEvent({ ...SCHEDULED, id, time, region, account: ACCOUNT_ID, resources: [ruleArn] });
  return shapedInput(event, { inputPath, inputTransformer }, firing);
}
