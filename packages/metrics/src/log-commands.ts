// The `sls logs` command that leads from a top error to its lines.
import type { MetricsDocument, RowDetail } from '@stagekit/charts/internal';
import { DAY, HOUR } from '@stagekit/cloudwatch/internal/time';
import { textOption, type CliOptions } from '@stagekit/core/internal';
import { isRequestId } from './logs/request.js';

/** The flags that choose the deployment. --param is left out, since it may hold a secret. */
const CARRIED_OVER = ['stage', 'region', 'aws-profile', 'config'];

const quoted = (word: string): string => (/^[\w./:@-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`);
const minuteOf = (time: number): string => `${new Date(time).toISOString().slice(0, 16)}Z`;

export function logCommand(detail: RowDetail, options: CliOptions, now = Date.now()): string {
  const { requestId } = detail;
  const seen = Date.parse(detail.lastSeen);
  const words = detail.function === undefined ? [] : ['-f', detail.function];
  if (requestId !== undefined && isRequestId(requestId)) {
    words.push('--request', requestId);
    // The default of a day must still reach it when the command is pasted some hours from now.
    if (now - seen > DAY / 2) words.push('--startTime', minuteOf(seen - HOUR));
  } else {
    words.push('--errors', '--startTime', minuteOf(seen - HOUR));
  }
  for (const name of CARRIED_OVER) {
    const value = textOption(options, name);
    if (value) words.push(`--${name}`, value);
  }
  return `sls logs ${words.map(quoted).join(' ')}`;
}

export const withLogCommands = (document: MetricsDocument, options: CliOptions): MetricsDocument => ({
  ...document,
  metrics: document.metrics.map((chart) =>
    chart.type === 'list-default-bar' && chart.details
      ? { ...chart, details: chart.details.map((one) => ({ ...one, command: logCommand(one, options) })) }
      : chart,
  ),
});
