import { commandOf, hasLocalCloud } from '@stagekit/core/internal';
import type { Serverless, VariableRequest, VariableSource } from '@stagekit/core/internal';
import { checkName, checkStage } from './file/names.js';
import { stagesOf } from './inherit.js';
import { referenceOf, tokenOf, variableOf } from './tokens.js';

/** What the variables of one run have asked for. */
export interface SecretUses {
  references: Set<string>;
  /** Under `dotenv --check`: the fault of each secret that is not there, by reference. */
  missing: Map<string, string>;
}

/** With a schema, the check promises that the stage can be packaged. */
async function isSchemaCheck(serverless: Serverless, request: VariableRequest): Promise<boolean> {
  if (commandOf(serverless) !== 'dotenv' || request.options.check !== true) return false;
  return Boolean(await request.resolveConfigurationProperty(['custom', 'dotenv', 'schema']));
}

function needsValues(serverless: Serverless, { options }: VariableRequest): boolean {
  const command = commandOf(serverless);
  if (command === 'deploy' || command === 'plan') return !options.package;
  return /^(package|deploy function|invoke local|export-env|offline( start)?)$/.test(command);
}

interface Absence {
  message: string;
  /** Whether the stage has any secrets file, of its own or inherited. */
  hasFile: boolean;
}

/** Why a stage has no such secret, or undefined when it has. */
async function absenceOf(
  name: string,
  stage: string,
  dir: string,
  request: VariableRequest,
): Promise<Absence | undefined> {
  const { missingSecret, readSecretsFile, secretsFileAt } = await import('./file/disk.js');
  const stages = stagesOf(stage, await request.resolveConfigurationProperty(['custom', 'encryption', 'inherit']));
  const places = stages.map((one) => secretsFileAt(dir, one));
  if (places.some((place) => readSecretsFile(place)?.entries.has(name))) return undefined;
  const files = places.map(readSecretsFile);
  // A secret that a preview stage lacks belongs in the stage that all previews share.
  const place = places.at(-1) ?? secretsFileAt(dir, stage);
  return { message: missingSecret(place, files.at(-1), name).message, hasFile: files.some(Boolean) };
}

/**
 * `${secrets:NAME}` and `${secrets(stage):NAME}`. It calls no AWS; a command that will need the value checks the name,
 * so that a fallback works.
 */
export async function resolveSecret(
  request: VariableRequest,
  serverless: Serverless,
  uses: SecretUses,
): ReturnType<VariableSource['resolve']> {
  const name = checkName(request.address ?? '');
  const named = request.params?.length ? checkStage(request.params[0]) : undefined;
  const reference = referenceOf(name, named);
  const isCheck = await isSchemaCheck(serverless, request);
  if (isCheck || needsValues(serverless, request)) {
    const stage = named ?? String(await request.resolveVariable('sls:stage'));
    const absence = await absenceOf(name, stage, serverless.serviceDir, request);
    if (absence !== undefined) {
      // The host would stop at a variable without a value. But the check is to report it with the schema's faults,
      // and under --local, a stage without any secrets, such as that of the tests, runs on stand-ins.
      const goesOn = isCheck || (hasLocalCloud(serverless) && !absence.hasFile);
      const place = goesOn ? (await import('./written-use.js')).placeWithoutFallback(serverless, reference) : undefined;
      if (place === undefined) return { value: null, eventualErrorMessage: absence.message };
      if (isCheck) uses.missing.set(reference, `${variableOf(reference)} (${place}) has no value. ${absence.message}`);
    }
  }
  uses.references.add(reference);
  return { value: tokenOf(reference) };
}
