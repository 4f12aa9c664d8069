import { resolve } from 'node:path';
import {
  renderHtml,
  renderJson,
  renderTerminal,
  terminalOptionsFor,
  type MetricsDocument,
} from '@stagekit/charts/internal';
import { healthReport } from '@stagekit/cloudwatch/internal';
import { withProgress, type CliOptions, type Serverless, type Utils } from '@stagekit/core/internal';
import { awsOptions } from '@stagekit/core/internal/aws';
import { writeFileAtomically } from '@stagekit/core/internal/util/files';
import { untilInterrupted } from '@stagekit/core/internal/util/interrupt';
import { escapeControls } from '@stagekit/core/internal/util/table';
import { adviceOn, describeUsage } from './advice.js';
import { Deployment } from './deployment.js';
import { readRequest, type Request } from './request.js';
import { TargetFinder } from './target.js';

function render(document: MetricsDocument, { format, out }: Request): string {
  if (format === 'json') return renderJson(document);
  if (format === 'html') return renderHtml(document);
  return renderTerminal(document, out === undefined ? terminalOptionsFor(process.stdout, process.env) : {});
}

export async function report(serverless: Serverless, options: CliOptions, utils: Utils): Promise<void> {
  const { log } = utils;
  const request = readRequest(options, Object.keys(serverless.service.functions));
  const aws = await awsOptions(serverless, 'metrics');
  const stackName = serverless.getProvider('aws').naming.getStackName();
  const finder = new TargetFinder(serverless, new Deployment(serverless.service, stackName, aws));
  const found = await withProgress(utils, 'Reading metrics', async () => {
    const target = await finder.find(request.functions);
    return untilInterrupted((signal) =>
      healthReport(target, { aws, range: request.range, logs: request.logs, signal }),
    );
  });
  if (!found) return;

  const { document, notices, usage } = found;
  const notes = [...finder.remarks.map((text) => ({ charts: [], text })), ...(document.notes ?? [])];
  const text = render({ ...document, notes }, request);
  if (request.out === undefined) utils.writeText(text);
  // Error messages from the logs can hold anything that a function knew.
  else await writeFileAtomically(resolve(request.out), `${text}\n`, { secret: true });

  for (const line of [...finder.remarks, ...notices.map(adviceOn)]) log.notice(escapeControls(line));
  log.info(describeUsage(usage));
  if (request.out !== undefined) log.success(`Wrote ${request.out}`);
}
