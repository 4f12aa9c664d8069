// `sls logs` for the whole service.
import { terminalOptionsFor } from '@stagekit/charts/internal/terminal/options';
import { FilteredEvents } from '@stagekit/cloudwatch/internal/aws/events';
import { ServiceLogs, type LogLines } from '@stagekit/cloudwatch/internal/lines/service-logs';
import { messageOf, StagekitError, type CliOptions, type Serverless, type Utils } from '@stagekit/core/internal';
import { untilInterrupted } from '@stagekit/core/internal/util/interrupt';
import { firstNames } from '@stagekit/core/internal/util/lists';
import { escapeControls } from '@stagekit/core/internal/util/table';
import { Deployment } from '../deployment.js';
import { write } from '../output.js';
import { TargetFinder } from '../target.js';
import { asJson, asText, type Formatter } from './format.js';
import { readLogsRequest, type LogsRequest } from './request.js';

const NAMED_AT_MOST = 5;

/** Tells whether there was anything to print. */
async function print(batches: LogLines, format: Formatter): Promise<boolean> {
  let hasPrinted = false;
  for await (const lines of batches) {
    if (lines.length === 0) continue;
    hasPrinted = true;
    if (!(await write(`${lines.map(format).join('\n')}\n`))) break;
  }
  return hasPrinted;
}

function chosenLines(logs: ServiceLogs, request: LogsRequest, { log }: Utils, signal: AbortSignal): LogLines {
  const { query, requestId, tailMs } = request;
  if (requestId !== undefined) return logs.request(requestId, query);
  if (tailMs === undefined) return logs.read(query);
  const onSetback = (error: unknown): void => log.warning(escapeControls(`${messageOf(error)} Trying again.`));
  return logs.follow(query, { intervalMs: tailMs, signal, onSetback });
}

function tellOfNothing({ query, requestId }: LogsRequest, { log }: Utils): void {
  const since = `since ${new Date(query.start).toISOString()}. --startTime looks further back`;
  if (requestId !== undefined && !query.onlyFailures) {
    throw new StagekitError(
      'REQUEST_NOT_FOUND',
      `No request ${requestId} ${since}, and --filter '"${requestId}"' finds lines that only mention it.`,
    );
  }
  log.notice(`No ${query.onlyFailures ? 'errors' : 'lines'} ${since}.`);
}

export async function showLogs(serverless: Serverless, options: CliOptions, utils: Utils): Promise<void> {
  const request = readLogsRequest(options, Object.keys(serverless.service.functions));
  if (request.functions.length === 0) {
    utils.log.notice('The service has no functions.');
    return;
  }
  const deployment = await Deployment.of(serverless);
  const finder = new TargetFinder(serverless, deployment);
  const functions = await finder.functions(request.functions);
  const silent = functions.filter(({ logGroup }) => logGroup === false).map(({ label = '' }) => label);
  for (const remark of finder.remarks) utils.log.notice(escapeControls(remark));
  if (silent.length > 0) utils.log.notice(`There is no log to read for ${firstNames(silent, NAMED_AT_MOST)}.`);

  const { color = false } = terminalOptionsFor(process.stdout, process.env);
  const format = request.format === 'json' ? asJson : asText(request.functions, color);
  const hasPrinted = await untilInterrupted((signal) => {
    const source = new FilteredEvents(deployment.aws, signal);
    const lines = chosenLines(new ServiceLogs(source, functions), request, utils, signal);
    return print(lines, format).finally(() => source.close());
  });
  if (hasPrinted === false) tellOfNothing(request, utils);
}
