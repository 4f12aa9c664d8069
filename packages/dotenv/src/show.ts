import { resolve } from 'node:path';
import { bulleted, didYouMean, StagekitError, textOption, type CliOptions, type Utils } from '@stagekit/core/internal';
import { readEnvFile } from '@stagekit/envfile/internal';
import { checkRequired } from './findings.js';
import { rowsOf, tableOf } from './report.js';
import type { Outcome, Session } from './session.js';

const FORMATS = ['table', 'json'];

function checkAgainstExample(dir: string, { config, loaded }: Outcome): string {
  const files = [`${config.basePath}.env.example`, '.env.example'];
  for (const file of files) {
    const example = readEnvFile(resolve(dir, file), file);
    if (!example) continue;
    const missing = example.entries
      .filter(({ name }) => !loaded.variables.has(name) && !Object.hasOwn(loaded.shell, name))
      .map(({ name, line = 0 }) => `${name} (${file}:${line})`);
    if (missing.length === 0) return `Every name in ${file} is set.`;
    throw new StagekitError('DOTENV_CHECK_FAILED', bulleted('Set these in an env file or the shell:', missing));
  }
  throw new StagekitError('DOTENV_EXAMPLE_MISSING', '--check needs a .env.example that lists the names to check.');
}

/** `sls dotenv` */
export function show(session: Session, options: CliOptions, { log, writeText }: Utils): void {
  const format = textOption(options, 'format') ?? 'table';
  if (!FORMATS.includes(format)) {
    throw new StagekitError('INVALID_OPTION', `--format must be table or json.${didYouMean(format, FORMATS)}`);
  }
  const outcome = session.settle();
  const { environment, files, exported, candidates } = outcome.loaded;
  const { service, serviceDir } = session.serverless;
  const environments = { provider: service.provider.environment ?? {}, functions: service.functions };
  const variables = rowsOf(outcome, environments, options.reveal === true);
  if (format === 'json') {
    writeText(JSON.stringify({ environment, files, exported, variables }, null, 2));
  } else {
    const read = files.length > 0 ? `read ${files.join(', ')}` : `found none of ${candidates.join(', ')}`;
    const skipped = exported.length > 0 ? `; not loaded, because export-env wrote it: ${exported.join(', ')}` : '';
    log.notice(`Environment "${environment}": ${read}${skipped}.`);
    if (variables.length > 0) writeText(tableOf(variables));
  }
  if (options.check !== true) return;
  const verdict = checkAgainstExample(serviceDir, outcome);
  checkRequired(outcome.config, outcome.loaded);
  log.success(verdict);
}
