// What deserves a look, in words: one sentence for each kind, the worst first.
import { formatValue } from '@stagekit/charts/internal/numbers';
import { ranked, sum } from '@stagekit/core/internal/util/lists';
import type { Backlog } from './backlog.js';
import type { FunctionLogs } from './function-logs.js';
import { nameOfApi, someOf } from './sources.js';
import type { ApiTraffic, FunctionTraffic } from './traffic.js';

const NOTABLE_ERROR_SHARE = 0.01;
const NEAR_LIMIT = 0.9;

interface Measure {
  label: string;
  part: number;
  whole: number;
}

export interface Facts {
  functions: FunctionTraffic[];
  apis: ApiTraffic[];
  logs: Pick<FunctionLogs, 'memory'>;
  backlog: Pick<Backlog, 'deadLetters' | 'deadLettersNow' | 'tableThrottles'>;
}

const count = (value: number): string => formatValue(value, 'count');
const messages = (amount: number): string => `${count(amount)} ${amount === 1 ? 'message' : 'messages'}`;
// CloudWatch can have a period's errors before its count.
const shareOf = ({ part, whole }: Measure): number => (part > 0 ? part / Math.max(part, whole) : 0);
const percent = (one: Measure): string => formatValue(Math.round(shareOf(one) * 1000) / 10, 'percent');

function sentence(lead: string, measures: Measure[], least: number, describe: (one: Measure) => string): string[] {
  const notable = ranked(measures, shareOf).filter((one) => shareOf(one) >= least);
  return notable.length > 0 ? [`${lead}: ${someOf(notable.map((one) => `${one.label} (${describe(one)})`))}.`] : [];
}

function anyOf(lead: string, amounts: [label: string, amount: number][], describe = count): string[] {
  const measures = ranked(amounts, ([, amount]) => amount).map(([label, part]) => ({ label, part, whole: part }));
  return sentence(lead, measures, 1, ({ part }) => describe(part));
}

export function highlights({ functions, apis, logs, backlog }: Facts): string[] {
  const { deadLetters, deadLettersNow, tableThrottles } = backlog;
  const earlier = deadLetters.filter(({ name }) => !deadLettersNow.get(name));
  const longest = new Map(logs.memory.map(({ label, longestMs }) => [label, longestMs]));
  const timed = functions.filter(({ timeout }) => timeout > 0);
  return [
    ...anyOf('A dead-letter queue is not empty', [...deadLettersNow], messages),
    ...anyOf(
      'A dead-letter queue held messages',
      earlier.map(({ name, total }) => [name, total]),
      (most) => `up to ${count(most)}`,
    ),
    ...sentence(
      'Requests got a 5xx answer',
      apis.map((one) => ({ label: nameOfApi(one.api), part: sum(one.serverErrors), whole: sum(one.requests) })),
      NOTABLE_ERROR_SHARE,
      percent,
    ),
    ...sentence(
      'The error rate is 1% or more',
      functions.map(({ label, errors, invocations }) => ({ label, part: sum(errors), whole: sum(invocations) })),
      NOTABLE_ERROR_SHARE,
      percent,
    ),
    ...anyOf(
      'Lambda throttled invocations',
      functions.map(({ label, throttles }) => [label, sum(throttles)]),
    ),
    ...anyOf(
      'DynamoDB throttled reads or writes',
      tableThrottles.map(({ name, total }) => [name, total]),
    ),
    ...sentence(
      'Memory came near its limit',
      logs.memory.map(({ label, used, configured }) => ({ label, part: used, whole: configured })),
      NEAR_LIMIT,
      ({ part, whole }) => `${count(part)} of ${formatValue(whole, 'megabytes')}`,
    ),
    ...sentence(
      'Duration came near the timeout',
      timed.map(({ label, duration, timeout }) => ({
        label,
        part: Math.max(longest.get(label) ?? 0, duration.p95),
        whole: timeout * 1000,
      })),
      NEAR_LIMIT,
      ({ part, whole }) => `${formatValue(part, 'duration')} of ${formatValue(whole, 'duration')}`,
    ),
  ];
}
