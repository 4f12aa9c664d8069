// `sls metrics`
import { resolve } from 'node:path';
import {
  renderHtml,
  renderJson,
  renderTerminal,
  terminalOptionsFor,
  type MetricsDocument,
} from '@stagekit/charts/internal';
import { healthReport, timeRange, type HealthReport } from '@stagekit/cloudwatch/internal';
import { withProgress, type CliOptions, type Serverless, type Utils } from '@stagekit/core/internal';
import { writeFileAtomically } from '@stagekit/core/internal/util/files';
import { untilInterrupted } from '@stagekit/core/internal/util/interrupt';
import { escapeControls } from '@stagekit/core/internal/util/table';
import { adviceOn, describeUsage } from './advice.js';
import { Deployment } from './deployment.js';
import { readDeploys } from './deploys.js';
import { withLogCommands } from './log-commands.js';
import { readRequest, type Request } from './request.js';
import { TargetFinder } from './target.js';
import { watch } from './watch.js';

interface Reading extends HealthReport {
  /** What a reader must know about the charts' scope. */
  remarks: string[];
}

function render(document: MetricsDocument, { format, out }: Request): string {
  if (format === 'json') return renderJson(document);
  if (format === 'html') return renderHtml(document);
  return renderTerminal(document, out === undefined ? terminalOptionsFor(process.stdout, process.env) : {});
}

async function read(serverless: Serverless, request: Request, signal: AbortSignal): Promise<Reading> {
  const deployment = await Deployment.of(serverless);
  const finder = new TargetFinder(serverless, deployment);
  const target = await finder.find(request.functions);
  const range = timeRange(request.range);
  const [found, deploys] = await Promise.all([
    healthReport(target, { aws: deployment.aws, range, logs: request.logs, signal }),
    readDeploys(deployment, range, signal),
  ]);
  const remarks = [...finder.remarks, ...deploys.remarks];
  const notes = [...remarks.map((text) => ({ charts: [], text })), ...(found.document.notes ?? [])];
  const document = withLogCommands(found.document, serverless.processedInput.options);
  return { ...found, remarks, document: { ...document, markers: deploys.markers, notes } };
}

export async function report(serverless: Serverless, options: CliOptions, utils: Utils): Promise<void> {
  const { log } = utils;
  const request = readRequest(options, Object.keys(serverless.service.functions));
  const { watchMs } = request;
  if (watchMs !== undefined) {
    await untilInterrupted((signal) =>
      watch(async () => render((await read(serverless, request, signal)).document, request), watchMs, signal),
    );
    return;
  }
  const found = await withProgress(utils, 'Reading metrics', () =>
    untilInterrupted((signal) => read(serverless, request, signal)),
  );
  if (!found) return;

  const { document, remarks, notices, usage } = found;
  const text = render(document, request);
  if (request.out === undefined) utils.writeText(text);
  // Error messages from the logs can hold anything that a function knew.
  else await writeFileAtomically(resolve(request.out), `${text}\n`, { secret: true });

  for (const line of [...remarks, ...notices.map(adviceOn)]) log.notice(escapeControls(line));
  log.info(describeUsage(usage));
  if (request.out !== undefined) log.success(`Wrote ${request.out}`);
}
