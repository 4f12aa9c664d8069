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

function printTable(session: Session, outcome: Outcome, options: CliOptions, { log, writeText }: Utils): void {
  const format = textOption(options, 'format') ?? 'table';
  if (!FORMATS.includes(format)) {
    throw new StagekitError('INVALID_OPTION', `--format must be table or json.${didYouMean(format, FORMATS)}`);
  }
  const { environment, files, exported, candidates } = outcome.loaded;
  const { service } = session.serverless;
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
}

async function check(session: Session, outcome: Outcome, { log }: Utils): Promise<void> {
  let verdict = 'The environment fits custom.dotenv.schema.';
  if (outcome.schema === undefined) verdict = checkAgainstExample(session.serverless.serviceDir, outcome);
  else (await import('./schema/check-service.js')).checkService(session, outcome, true);
  checkRequired(outcome.config, outcome.loaded);
  log.success(verdict);
}

/** `sls dotenv`. The table is shown unless a flag asks for something else. */
export async function show(session: Session, options: CliOptions, utils: Utils): Promise<void> {
  const outcome = session.settle();
  const types = textOption(options, 'types');
  const other = textOption(options, 'compare');
  const schemaCommands = (): Promise<typeof import('./schema/commands.js')> => import('./schema/commands.js');
  const isForSchema = options.check === true && outcome.schema !== undefined && options.format === undefined;
  const asksForOther =
    [types, other].some((text) => text !== undefined) || options.example === true || options.init === true;
  if (!asksForOther && !isForSchema) printTable(session, outcome, options, utils);
  if (options.init === true) (await schemaCommands()).printGuess(session, outcome, utils);
  if (types !== undefined) await (await schemaCommands()).writeTypes(types, session, outcome, utils);
  if (options.example === true) await (await schemaCommands()).writeExample(session, outcome, utils);
  if (other !== undefined) await (await import('./compare.js')).compareStages(other, session, outcome, utils);
  if (options.check === true) await check(session, outcome, utils);
}
