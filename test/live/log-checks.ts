// The Logs Insights queries that `sls metrics` runs for this service. The tests run them only on an interpreter of our own.
import assert from 'node:assert/strict';
import { sum } from '@stagekit/core/internal/util/lists';
import type { Checks } from './checks';
import type { Deployment } from './deployment';
import type { Eventually } from './patience';

const ERROR = 'The live check fails on purpose';

const TIMEOUT_MS = 6000;

interface Series {
  total: number;
}

interface Chart {
  title: string;
  type: string;
  x?: { values: string[] };
  y?: Series | Series[];
}

interface Report {
  metrics: Chart[];
  notes?: { text: string }[];
}

interface Shown {
  labels: string[];
  /** That of each series. */
  totals: number[];
  notes: string;
  invocations: number;
}

const totalsOf = (chart: Chart | undefined): number[] => [chart?.y ?? []].flat().map(({ total }) => total);

export function logChecks(deployment: Deployment, eventually: Eventually): Checks {
  let reading: Promise<Report> | undefined;
  const read = async (): Promise<Report> =>
    JSON.parse((await deployment.sls('metrics --range 60m --format json')).stdout);

  /** `sls metrics` fills that chart from one query. A query that fails leaves a note. */
  const chart = (title: string, holds: (shown: Shown) => boolean) => () =>
    eventually(
      async () => {
        const { metrics, notes = [] } = await (reading ??= read());
        const found = metrics.find((one) => one.title === title);
        const said = notes.map(({ text }) => text).join(' ');
        const invocations = sum(totalsOf(metrics.find((one) => one.title === 'function invocations & errors')));
        const shown = { labels: found?.x?.values ?? [], totals: totalsOf(found), notes: said, invocations };
        assert(found?.type !== 'empty-chart' && holds(shown), `"${title}" is not right: [${shown.totals}]. ${said}`);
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
    'query: top errors': chart('top function errors', ({ labels }) => labels.some((label) => label.includes(ERROR))),
    // Each function started cold, and at least one was warm for a second call.
    'query: cold starts': chart(
      'function cold starts',
      ({ totals: [cold], invocations }) => cold >= 2 && cold < invocations,
    ),
    'query: memory': chart('function memory', ({ labels }) => labels.length === 2),
    'query: latency across functions': chart('function latency', ({ totals, notes }) => {
      const [p50, p95] = totals.toSorted((a, b) => a - b);
      return p50 > 0 && p95 < TIMEOUT_MS && !notes.includes('slowest function');
    }),
    'query: routes of a JSON access log': chart('api path requests', ({ labels }) =>
      labels.includes('POST - /http/{id}'),
    ),

    // Without the function whose log group is shared, the queries have no filter for streams.
    'query: one function in its own log group': () =>
      eventually(async () => {
        const { stdout } = await deployment.sls('metrics --function echo --range 60m --format json');
        assert(stdout.includes(ERROR), 'Its top errors lack the failed request.');
        return 'Its top errors show the failed request.';
      }),
  };
}
