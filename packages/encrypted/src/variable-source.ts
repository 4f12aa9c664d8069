import { commandOf, type Serverless, type VariableRequest, type VariableSource } from '@stagekit/core/internal';
import { checkName } from './file/names.js';
import { tokenOf } from './tokens.js';

function needsValues(serverless: Serverless, { options }: VariableRequest): boolean {
  const command = commandOf(serverless);
  if (command === 'deploy' || command === 'plan') return !options.package;
  return /^(package|deploy function|invoke local|export-env|offline( start)?)$/.test(command);
}

/** `${secrets:NAME}`. It calls no AWS; a command that will need the value checks the name, so that a fallback works. */
export async function resolveSecret(
  request: VariableRequest,
  serverless: Serverless,
  usedNames: Set<string>,
): ReturnType<VariableSource['resolve']> {
  const name = checkName(request.address ?? '');
  if (needsValues(serverless, request)) {
    const { missingSecret, readSecretsFile, secretsFileAt } = await import('./file/disk.js');
    const place = secretsFileAt(serverless.serviceDir, String(await request.resolveVariable('sls:stage')));
    const file = readSecretsFile(place);
    if (!file?.entries.has(name))
      return { value: null, eventualErrorMessage: missingSecret(place, file, name).message };
  }
  usedNames.add(name);
  return { value: tokenOf(name) };
}
