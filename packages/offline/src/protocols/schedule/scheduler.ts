import { randomUUID } from 'node:crypto';
import { messageOf } from '@stagekit/core/internal';
import { arnOf } from '../../events/deployment.js';
import { parseJson } from '../../events/reply.js';
import { scheduleEvent, type ScheduleInput } from '../../events/schedule.js';
import { eventsOf, listOf, type EventSource, type ServerSetup } from '../setup.js';
import { parseSchedule, type NextFiring } from './expression.js';

interface Schedule extends ScheduleInput {
  rate: unknown;
  name?: string;
  enabled?: boolean;
  timezone?: string;
}

interface Rule {
  target: string;
  expression: string;
  next: NextFiring;
  fire: (time: number) => void;
}

/** Timers stand still while a laptop sleeps, and overflow after 24 days, so the clock is read at least this often. */
const MAX_WAIT_MS = 30_000;

function ruleOf(
  { deployment, fleet, reporter }: ServerSetup,
  functionKey: string,
  schedule: Schedule,
  expression: unknown,
): Rule {
  if (schedule.enabled === false) throw new Error('it has "enabled: false"');
  if (typeof expression !== 'string') throw new Error('only CloudFormation can resolve its rate');
  const ruleName = schedule.name ?? `${deployment.service}-${deployment.stage}-${functionKey}`;
  const rule = { ruleName, ruleArn: arnOf(deployment, 'events', `rule/${ruleName}`), region: deployment.region };
  const eventAt = (time: number): string => scheduleEvent(schedule, { ...rule, time, id: randomUUID() });
  const now = Date.now();
  if (parseJson(eventAt(now)) === undefined) throw new Error('its input or inputTemplate is not valid JSON');
  const next = parseSchedule(expression, now, schedule.timezone);
  if (next(now) === undefined) throw new Error('it has no time left to fire');
  const fire = (time: number): void => {
    reporter.line(`${expression} runs ${functionKey}`);
    fleet.invokeAsync(functionKey, eventAt(time), undefined, 'schedule');
  };
  return { target: functionKey, expression, next, fire };
}

function rulesOf(setup: ServerSetup): Rule[] {
  const unlessStopped = (expression: unknown, target: string, make: () => Rule): Rule[] => {
    try {
      if (setup.options.disableScheduledEvents) throw new Error('disableScheduledEvents is set');
      return [make()];
    } catch (error) {
      setup.notice(`The schedule ${JSON.stringify(expression)} of "${target}" does not run: ${messageOf(error)}.`);
      return [];
    }
  };
  const own = eventsOf<string | Schedule>(setup.service, 'schedule').flatMap(({ functionKey, event }) => {
    const schedule: Schedule = typeof event === 'string' ? { rate: event } : event;
    return listOf(schedule.rate).flatMap((expression) =>
      unlessStopped(expression, functionKey, () => ruleOf(setup, functionKey, schedule, expression)),
    );
  });
  const ofCloud = (setup.cloud?.schedules() ?? []).flatMap((schedule) => {
    const { expression, target } = schedule;
    const fire = (time: number): void => void schedule.fire(time);
    return unlessStopped(expression, target, () => ({
      target,
      expression,
      fire,
      next: parseSchedule(expression, Date.now()),
    }));
  });
  return [...own, ...ofCloud];
}

export function create(setup: ServerSetup): EventSource {
  const rules = rulesOf(setup);
  const timers = new Map<Rule, NodeJS.Timeout>();
  const wait = (rule: Rule, due: number | undefined): void => {
    if (due === undefined) return;
    const wake = (): void => {
      const isDue = Date.now() >= due;
      if (isDue) rule.fire(due);
      wait(rule, isDue ? rule.next(Date.now()) : due);
    };
    timers.set(rule, setTimeout(wake, Math.max(0, Math.min(due - Date.now(), MAX_WAIT_MS))));
  };
  return {
    listings: rules.map(({ expression, target }) => ({ trigger: 'schedule', path: expression, target })),
    start: () => rules.forEach((rule) => wait(rule, rule.next(Date.now()))),
    stop: () => timers.forEach((timer) => clearTimeout(timer)),
  };
}
