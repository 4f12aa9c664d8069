import type { HealthReport, Notice } from '@stagekit/cloudwatch/internal';

const SETTINGS = {
  rest: { logs: 'provider.logs.restApi', metrics: 'provider.apiGateway.metrics' },
  http: { logs: 'provider.logs.httpApi', metrics: 'provider.httpApi.metrics' },
};

function remedy({ code, api }: Notice): string | undefined {
  const { logs, metrics } = SETTINGS[api?.type ?? 'rest'];
  const remedies: Partial<Record<Notice['code'], string>> = {
    LOGS_SKIPPED: 'Run without --no-logs to read them.',
    LOGS_DENIED: 'Logs take logs:StartQuery, logs:GetQueryResults and logs:StopQuery; --no-logs skips them.',
    LOGS_INCOMPLETE: `Check ${api ? logs : 'disableLogs'} and logRetentionInDays, or choose a later range.`,
    NO_ROUTE_SOURCE: `Set ${logs}: true or ${metrics}: true, and deploy.`,
    NO_ROUTE_LATENCY: `Add $context.responseLatency to ${logs}.format, or set ${metrics}: true.`,
  };
  return remedies[code];
}

/** One line: the charts, what they lack, and how to turn it on. */
export function adviceOn(notice: Notice): string {
  const charts = notice.charts.length > 0 && `${notice.charts.join(', ')}:`;
  return [charts, notice.text, remedy(notice)].filter(Boolean).join(' ');
}

export function describeUsage({ metrics, metricCalls, logQueries, bytesScanned }: HealthReport['usage']): string {
  const count = (amount: number): string => amount.toLocaleString('en-US');
  return (
    `Billed by AWS: ${count(metrics)} metrics requested (GetMetricData calls: ${count(metricCalls)}), ` +
    `${count(bytesScanned)} bytes scanned (Logs Insights queries: ${count(logQueries)}).`
  );
}
