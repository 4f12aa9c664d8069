// The Logs Insights queries that `sls metrics` runs only for other kinds of service. They are sent directly.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { CloudWatchLogs } from '@aws-sdk/client-cloudwatch-logs';
import { accessFields } from '@stagekit/cloudwatch/internal/health/access-format';
import { ownStreams } from '@stagekit/cloudwatch/internal/health/function-logs';
import { timedLines } from '@stagekit/cloudwatch/internal/health/latency';
import { exactPercentiles, histogramPercentiles } from '@stagekit/cloudwatch/internal/health/percentiles';
import type { TimeRange } from '@stagekit/cloudwatch/internal/range';
import type { Checks } from './checks';
import type { Deployment } from './deployment';
import type { Eventually } from './patience';

const TEXT_FORMAT = 'httpMethod: $context.httpMethod, resourcePath: $context.resourcePath, status: $context.status';
const TEXT_LINE = 'httpMethod: POST, resourcePath: /rest/{id}, status: 201';
// API Gateway writes a latency as text. Compared as text, "9" would be the largest.
const TIMED_LINES = ['{"restMs":"9"}', '{"httpMs":"40"}', '{"restMs":"300"}'];
const ONE_PERIOD = { start: 0, end: 60_000, period: 60_000, timestamps: [0] } as TimeRange;

/** One log group of the stack. */
class LogGroup {
  readonly #logs: CloudWatchLogs;
  readonly #name: string;

  constructor(deployment: Deployment, suffix: string) {
    this.#logs = deployment.client(CloudWatchLogs);
    this.#name = `/aws/lambda/${deployment.stack}-${suffix}`;
  }

  async write(logStreamName: string, messages: string[]): Promise<void> {
    const stream = { logGroupName: this.#name, logStreamName };
    await this.#logs.createLogStream(stream);
    const logEvents = messages.map((message) => ({ timestamp: Date.now(), message }));
    await this.#logs.putLogEvents({ ...stream, logEvents });
  }

  async query(commands: string[]): Promise<Record<string, string>[]> {
    const now = Math.floor(Date.now() / 1000);
    const { queryId } = await this.#logs.startQuery({
      logGroupNames: [this.#name],
      queryString: commands.join('\n| '),
      startTime: now - 3600,
      endTime: now + 60,
    });
    for (;;) {
      const { status, results = [] } = await this.#logs.getQueryResults({ queryId });
      if (status === 'Complete') return results.map((row) => Object.fromEntries(row.map((c) => [c.field, c.value])));
      assert(status === 'Scheduled' || status === 'Running', `The query ended as ${status}.`);
      await sleep(1000);
    }
  }
}

export function queryChecks(deployment: Deployment, eventually: Eventually): Checks {
  const own = new LogGroup(deployment, 'echo');
  const shared = new LogGroup(deployment, 'shared');

  return {
    // `sls metrics` needs over 50 functions for this one.
    'query: latency histogram': () =>
      eventually(async () => {
        const method = histogramPercentiles(ONE_PERIOD);
        const timed = ['filter @type = "REPORT"', 'fields @duration as tookMs'];
        const { p50 } = method.read(await own.query([...timed, ...method.total]));
        assert(p50 > 0, 'It found no duration.');
        return `The median is ${p50.toFixed(1)} ms.`;
      }),

    // A REST API's own access log would need a role for the whole account, so the next two write its lines.
    async 'query: routes of a text access log'() {
      await own.write('access', [TEXT_LINE]);
      const fields = accessFields(TEXT_FORMAT, 'rest')!.command;
      return eventually(async () => {
        const rows = await own.query([fields, 'stats count(*) as events by routeName, routeStatus']);
        const isRead = rows.some((row) => row.routeName === '/rest/{id}' && row.routeStatus === '201');
        assert(isRead, `It gave ${JSON.stringify(rows)}.`);
        return 'It finds the route and the status.';
      });
    },

    async 'query: latency across APIs'() {
      await own.write('timed', TIMED_LINES);
      const method = exactPercentiles(ONE_PERIOD);
      return eventually(async () => {
        const rows = await own.query([...timedLines(['restMs', 'httpMs']), ...method.total]);
        // Logs Insights gives percentiles as estimates.
        const isRight = Number(rows[0]?.events) === TIMED_LINES.length && Math.abs(method.read(rows).p50 - 40) < 2;
        assert(isRight, `It gave ${JSON.stringify(rows)}.`);
        return 'It takes the median of two fields as numbers.';
      });
    },

    async 'query: a shared log group'() {
      const name = `${deployment.stack}-secret`;
      await shared.write('2026/01/01/stranger[$LATEST]0a1b2c', ['A line of another function']);
      const ownersAmong = async (names: string[]) => {
        const filter = ownStreams(names.map((one) => ({ name: one })));
        const rows = await shared.query([...filter, 'stats count(*) as events by streamOwner']);
        return rows.map(({ streamOwner }) => streamOwner).sort();
      };
      return eventually(async () => {
        assert.deepEqual(await ownersAmong([name, 'stranger']), [name, 'stranger']);
        assert.deepEqual(await ownersAmong([name]), [name]);
        return "Lambda names a stream after its function, and another function's lines are left out.";
      });
    },
  };
}
