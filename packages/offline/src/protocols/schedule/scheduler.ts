import { randomUUID } from 'node:crypto';
import { messageOf } from '@stagekit/core/internal';
import { arnOf } from '../../events/deployment.js';
import { parseJson } from '../../events/reply.js';
import { scheduleEvent, type ScheduleInput } from '../../events/schedule.js';
import { eventsOf, listOf, type Listing, type Site } from '../site.js';
import { parseSchedule, type NextFiring } from './expression.js';

interface Schedule extends ScheduleInput {
  rate: unknown;
  name?: string;
  enabled?: boolean;
  timezone?: string;
}

interface Rule {
  functionKey: string;
  expression: string;
  next: NextFiring;
  eventAt: (time: number) => string;
}

/** Timers stand still while a laptop sleeps, and overflow after 24 days, so the clock is read at least this often. */
const MAX_WAIT_MS = 30_000;

function ruleOf({ deployment }: Site, functionKey: string, schedule: Schedule, expression: unknown): Rule {
  if (typeof expression !== 'string') throw new Error('only CloudFormation can resolve its rate');
  const ruleName = schedule.name ?? `${deployment.service}-${deployment.stage}-${functionKey}`;
  const rule = { ruleName, ruleArn: arnOf(deployment, 'events', `rule/${ruleName}`), region: deployment.region };
  const eventAt = (time: number): string => scheduleEvent(schedule, { ...rule, time, id: randomUUID() });
  const now = Date.now();
  if (parseJson(eventAt(now)) === undefined) throw new Error('its input or inputTemplate is not valid JSON');
  const next = parseSchedule(expression, now, schedule.timezone);
  if (next(now) === undefined) throw new Error('it has no time left to fire');
  return { functionKey, expression, next, eventAt };
}

function rulesOf(site: Site): Rule[] {
  return eventsOf<string | Schedule>(site.service, 'schedule').flatMap(({ functionKey, event }) => {
    const schedule: Schedule = typeof event === 'string' ? { rate: event } : event;
    return listOf(schedule.enabled === false ? [] : schedule.rate).flatMap((expression) => {
      try {
        return [ruleOf(site, functionKey, schedule, expression)];
      } catch (error) {
        site.notice(
          `The schedule ${JSON.stringify(expression)} of "${functionKey}" does not run: ${messageOf(error)}.`,
        );
        return [];
      }
    });
  });
}

export function startSchedules(site: Site): { listings: Listing[]; close(): void } {
  const rules = rulesOf(site);
  const timers = new Map<Rule, NodeJS.Timeout>();
  const wait = (rule: Rule, due: number | undefined): void => {
    if (due === undefined) return;
    const wake = (): void => {
      if (Date.now() < due) {
        wait(rule, due);
        return;
      }
      site.reporter.line(`${rule.expression} runs ${rule.functionKey}`);
      void site.fleet.invoke(rule.functionKey, rule.eventAt(due));
      wait(rule, rule.next(Date.now()));
    };
    timers.set(rule, setTimeout(wake, Math.max(0, Math.min(due - Date.now(), MAX_WAIT_MS))));
  };
  for (const rule of rules) wait(rule, rule.next(Date.now()));
  return {
    listings: rules.map(({ expression, functionKey }) => ({
      trigger: 'schedule',
      path: expression,
      target: functionKey,
    })),
    close: () => timers.forEach((timer) => clearTimeout(timer)),
  };
}
