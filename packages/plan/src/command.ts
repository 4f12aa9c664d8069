// `sls plan`.
import { resolve } from 'node:path';
import { didYouMean, dryRunOf, StagekitError, textOption, withProgress } from '@stagekit/core/internal';
import type { CliOptions, Serverless, SuiteConfig, Utils } from '@stagekit/core/internal';
import { withDryPackage } from '@stagekit/core/internal/host/dry-package';
import { holdsPackage, readPackagedService } from '@stagekit/core/internal/host/packaged-service';
import { startValidator } from './check/validator.js';
import { readZips } from './check/zips.js';
import { makePlan, type Package } from './plan.js';
import { asMarkdown } from './render/markdown.js';
import { asText } from './render/text.js';
import { shipmentOf } from './stacks/read.js';
import type { Plan } from './types.js';

const FORMATS = new Map<string, (plan: Plan) => string>([
  ['text', (plan) => asText(plan, process.stdout.isTTY && process.stdout.hasColors())],
  ['json', (plan) => JSON.stringify(plan, null, 2)],
  ['markdown', asMarkdown],
]);

function rendererFor(format: string): (plan: Plan) => string {
  const render = FORMATS.get(format);
  if (render) return render;
  throw new StagekitError(
    'INVALID_OPTION',
    `--format takes text, json or markdown.${didYouMean(format, FORMATS.keys())}`,
  );
}

function readPackage(serverless: Serverless, folder: string): Package {
  const { service, zips } = readPackagedService(serverless, folder);
  return { ...shipmentOf(serverless, service.provider, folder), service, zips: readZips(zips) };
}

/** The package that `deploy` would take with the same options. */
async function packageToPlan(serverless: Serverless, options: CliOptions, { log }: Utils): Promise<Package> {
  const given = textOption(options, 'package');
  if (given !== undefined) return readPackage(serverless, resolve(given));
  const { path } = serverless.service.package;
  if (typeof path === 'string' && holdsPackage(resolve(path))) {
    log.notice(`This is the plan for the package in ${path}, which package.path makes a deploy take.`);
    return readPackage(serverless, resolve(path));
  }
  return withDryPackage(serverless, (folder) => readPackage(serverless, folder));
}

export function exitCodeOf({ findings, changes, outputs }: Plan, reportsChanges: boolean): number {
  if (findings.some(({ severity }) => severity === 'error') || changes.some(({ losesData }) => losesData)) return 1;
  return reportsChanges && changes.length + outputs.length > 0 ? 2 : 0;
}

export async function runPlan(
  serverless: Serverless,
  options: CliOptions,
  utils: Utils,
  { ignore }: SuiteConfig['plan'],
): Promise<void> {
  const render = rendererFor(textOption(options, 'format') ?? 'text');
  const validator = startValidator();
  try {
    const packaged = await packageToPlan(serverless, options, utils);
    const plan = await withProgress(utils, 'Making the plan', async () => {
      const isOffline = dryRunOf(serverless)?.isOffline;
      const account = isOffline ? undefined : await (await import('./aws/account.js')).openAccount(serverless);
      return makePlan({ serverless, packaged, validator, account, ignore });
    });
    utils.writeText(render(plan));
    process.exitCode = exitCodeOf(plan, options['exit-code'] === true);
  } finally {
    await validator.stop();
  }
}
