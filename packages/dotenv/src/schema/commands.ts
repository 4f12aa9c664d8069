// What `sls dotenv` makes from the schema, and of the files.
import { resolve } from 'node:path';
import { StagekitError, type Utils } from '@stagekit/core/internal';
import { writeFileAtomically } from '@stagekit/core/internal/util/files';
import { readEnvFile } from '@stagekit/envfile/internal';
import { readEnvText } from '@stagekit/envfile/internal/read';
import { listed } from '../findings.js';
import type { Outcome, Session } from '../session.js';
import { declarationsOf } from './declarations.js';
import { EXAMPLE_HEADING, exampleFile } from './example-file.js';
import { guessedSchema } from './guess.js';
import { typesFile } from './types-file.js';

export async function writeTypes(file: string, session: Session, outcome: Outcome, { log }: Utils): Promise<void> {
  const { service, serviceDir, configurationFilename } = session.serverless;
  if (!/\.d\.[cm]?ts$/.test(file)) {
    throw new StagekitError('INVALID_OPTION', '--types needs the name of a declaration file, as in env.d.ts.');
  }
  const live = session.pipeline.secrets?.liveNames() ?? [];
  const text = typesFile({
    declarations: declarationsOf(outcome.schema, configurationFilename),
    injected: outcome.injected,
    isWithheld: (name) => outcome.withheld(name) !== undefined && !live.includes(name),
    provider: service.provider.environment ?? {},
    functions: Object.fromEntries(
      Object.entries(service.functions).map(([key, { environment }]) => [key, environment ?? {}]),
    ),
  });
  await writeFileAtomically(resolve(serviceDir, file), text);
  log.success(`Wrote ${file}.`);
}

export async function writeExample(
  { serverless }: Session,
  { schema, config }: Outcome,
  { log }: Utils,
): Promise<void> {
  const declarations = declarationsOf(schema, serverless.configurationFilename);
  if (declarations.length === 0) {
    throw new StagekitError('SCHEMA_MISSING', '--example needs custom.dotenv.schema. "sls dotenv --init" guesses one.');
  }
  const file = `${config.path ? '' : config.basePath}.env.example`;
  const path = resolve(serverless.serviceDir, file);
  const isOurs = readEnvText(path, file)?.startsWith(EXAMPLE_HEADING) ?? true;
  const written = isOurs ? [] : (readEnvFile(path, file)?.entries ?? []).map(({ name }) => name);
  const lost = written.filter((name) => !declarations.some((declaration) => declaration.name === name));
  if (lost.length > 0) {
    const message = `${file} lists ${listed(lost)}, which the schema lacks. Declare them, or delete the file.`;
    throw new StagekitError('FILE_EXISTS', message);
  }
  await writeFileAtomically(path, exampleFile(declarations));
  log.success(`Wrote ${file}.`);
}

export function printGuess({ loader }: Session, { config }: Outcome, { writeText }: Utils): void {
  const loaded = loader.load(config);
  if (loaded.variables.size === 0) {
    throw new StagekitError(
      'NOTHING_TO_GUESS',
      `No env file sets a name: there is no ${loaded.candidates.join(' or ')}.`,
    );
  }
  writeText(guessedSchema(loaded, loaded.settings));
}
