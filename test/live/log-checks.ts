// The Logs Insights queries, which the tests run only on an interpreter of our own.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { CloudWatchLogs } from '@aws-sdk/client-cloudwatch-logs';
import { accessFields } from '@stagekit/cloudwatch/internal/health/access-format';
import { histogramPercentiles } from '@stagekit/cloudwatch/internal/health/percentiles';
import type { TimeRange } from '@stagekit/cloudwatch/internal/range';
import type { Checks } from './checks';
import type { Deployment } from './deployment';

const ERROR = 'The live check fails on purpose';
const TEXT_FORMAT = 'httpMethod: $context.httpMethod, resourcePath: $context.resourcePath, status: $context.status';
const TEXT_LINE = 'httpMethod: POST, resourcePath: /rest/{id}, status: 201';

const groupOf = ({ stack }: Deployment): string => `/aws/lambda/${stack}-echo`;

interface Report {
  metrics: { title: string; type: string; x?: { values: string[] } }[];
  notes?: { text: string }[];
}

/** Logs and metrics come minutes after the traffic. All checks share one deadline, so a fault costs one wait. */
function patience(deployment: Deployment, signal: AbortSignal) {
  let deadline: number | undefined;
  return async (attempt: () => Promise<string>, refresh = () => undefined as unknown): Promise<string> => {
    deadline ??= Date.now() + deployment.settings.waitSeconds * 1000;
    for (;;) {
      try {
        return await attempt();
      } catch (error) {
        if (Date.now() >= deadline) throw error;
      }
      await sleep(30_000, undefined, { signal });
      refresh();
    }
  };
}

async function query(deployment: Deployment, commands: string[]): Promise<Record<string, string>[]> {
  const logs = deployment.client(CloudWatchLogs);
  const now = Math.floor(Date.now() / 1000);
  const { queryId } = await logs.startQuery({
    logGroupNames: [groupOf(deployment)],
    queryString: commands.join('\n| '),
    startTime: now - 3600,
    endTime: now + 60,
  });
  for (;;) {
    const { status, results = [] } = await logs.getQueryResults({ queryId });
    if (status === 'Complete') return results.map((row) => Object.fromEntries(row.map((c) => [c.field, c.value])));
    assert(status === 'Scheduled' || status === 'Running', `The query ended as ${status}.`);
    await sleep(1000);
  }
}

export function logChecks(deployment: Deployment, signal: AbortSignal): Checks {
  const eventually = patience(deployment, signal);
  let reading: Promise<Report> | undefined;
  const read = async (): Promise<Report> =>
    JSON.parse((await deployment.sls('metrics --range 60m --format json')).stdout);

  /** `sls metrics` fills that chart from one query. A query that fails leaves a note. */
  const chart = (title: string, holds: (labels: string[], notes: string) => boolean) => () =>
    eventually(
      async () => {
        const { metrics, notes = [] } = await (reading ??= read());
        const found = metrics.find((one) => one.title === title);
        const said = notes.map(({ text }) => text).join(' ');
        assert(
          found && found.type !== 'empty-chart' && holds(found.x?.values ?? [], said),
          `"${title}" is not right. ${said}`,
        );
        return `"${title}" shows the traffic.`;
      },
      () => (reading = undefined),
    );

  return {
    async 'logs: a failed request'() {
      const { requestId } = await deployment.invoke('echo', { fail: true });
      return eventually(async () => {
        const { stdout } = await deployment.sls(`logs --request ${requestId}`);
        assert(stdout.includes(ERROR), 'The request has no line with its error.');
        return '"sls logs --request" shows its error.';
      });
    },
    'query: top errors': chart('top function errors', (labels) => labels.some((label) => label.includes(ERROR))),
    'query: cold starts': chart('function cold starts', () => true),
    'query: memory': chart('function memory', (labels) => labels.length === 2),
    'query: latency across functions': chart('function latency', (_, notes) => !notes.includes('slowest function')),
    'query: routes of a JSON access log': chart('api path requests', (labels) => labels.includes('POST - /http/{id}')),

    // `sls metrics` needs over 50 functions for this one.
    'query: latency histogram': () =>
      eventually(async () => {
        const method = histogramPercentiles({ start: 0, end: 60_000, period: 60_000, timestamps: [0] } as TimeRange);
        const timed = ['filter @type = "REPORT"', 'fields @duration as tookMs'];
        const { p50 } = method.read(await query(deployment, [...timed, ...method.total]));
        assert(p50 > 0, 'It found no duration.');
        return `The median is ${p50.toFixed(1)} ms.`;
      }),

    // A REST API's own access log would need a role for the whole account, so the line is written here.
    async 'query: routes of a text access log'() {
      const stream = { logGroupName: groupOf(deployment), logStreamName: 'access' };
      const logs = deployment.client(CloudWatchLogs);
      await logs.createLogStream(stream);
      await logs.putLogEvents({ ...stream, logEvents: [{ timestamp: Date.now(), message: TEXT_LINE }] });
      const commands = [
        accessFields(TEXT_FORMAT, 'rest')!.command,
        'stats count(*) as events by routeName, routeStatus',
      ];
      return eventually(async () => {
        const rows = await query(deployment, commands);
        const isRead = rows.some((row) => row.routeName === '/rest/{id}' && row.routeStatus === '201');
        assert(isRead, `It gave ${JSON.stringify(rows)}.`);
        return 'It finds the route and the status.';
      });
    },
  };
}
