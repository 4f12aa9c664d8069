import { commandOf, type Serverless, type VariableRequest, type VariableSource } from '@stagekit/core/internal';
import { checkName, checkStage } from './file/names.js';
import { stagesOf } from './inherit.js';
import { referenceOf, tokenOf } from './tokens.js';

async function needsValues(serverless: Serverless, request: VariableRequest): Promise<boolean> {
  const { options } = request;
  const command = commandOf(serverless);
  // With a schema, the check promises that the stage can be packaged.
  if (command === 'dotenv' && options.check === true) {
    return Boolean(await request.resolveConfigurationProperty(['custom', 'dotenv', 'schema']));
  }
  if (command === 'deploy' || command === 'plan') return !options.package;
  return /^(package|deploy function|invoke local|export-env|offline( start)?)$/.test(command);
}

/** Why a stage has no such secret, or undefined when it has. */
async function absenceOf(
  name: string,
  stage: string,
  dir: string,
  request: VariableRequest,
): Promise<string | undefined> {
  const { missingSecret, readSecretsFile, secretsFileAt } = await import('./file/disk.js');
  const stages = stagesOf(stage, await request.resolveConfigurationProperty(['custom', 'encryption', 'inherit']));
  const places = stages.map((one) => secretsFileAt(dir, one));
  if (places.some((place) => readSecretsFile(place)?.entries.has(name))) return undefined;
  // A secret that a preview stage lacks belongs in the stage that all previews share.
  const place = places.at(-1) ?? secretsFileAt(dir, stage);
  return missingSecret(place, readSecretsFile(place), name).message;
}

/**
 * `${secrets:NAME}` and `${secrets(stage):NAME}`. It calls no AWS; a command that will need the value checks the name,
 * so that a fallback works.
 */
export async function resolveSecret(
  request: VariableRequest,
  serverless: Serverless,
  usedReferences: Set<string>,
): ReturnType<VariableSource['resolve']> {
  const name = checkName(request.address ?? '');
  const named = request.params?.length ? checkStage(request.params[0]) : undefined;
  if (await needsValues(serverless, request)) {
    const stage = named ?? String(await request.resolveVariable('sls:stage'));
    const absence = await absenceOf(name, stage, serverless.serviceDir, request);
    if (absence !== undefined) return { value: null, eventualErrorMessage: absence };
  }
  const reference = referenceOf(name, named);
  usedReferences.add(reference);
  return { value: tokenOf(reference) };
}
