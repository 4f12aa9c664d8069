// An env file's value under the name of a secret's variable, without `transparent`. In a personal file it stands in for
// the secret in local runs, and never ships. In a file that the team shares it ships, since functions may rely on it.
import { commandOf, type Serverless } from '@stagekit/core/internal';
import { describePlace, isPersonalFile, type Place, type Variable } from '@stagekit/envfile/internal';
import { SCHEMA_PLACE } from '@stagekit/envfile/internal/declared';
import type { Outcome } from './session.js';

/** The commands that ship the environment, or that tell what would ship. */
export function isAboutShipping(serverless: Serverless): boolean {
  const command = commandOf(serverless);
  if (command === 'export-env') return serverless.processedInput.options.diff === true;
  return /^(package|deploy|deploy function|plan|dotenv)$/.test(command);
}

/** The line that makes it a variable of the functions, even where the shell gives the value. */
const placeOf = ({ source, overrode }: Variable): Place | undefined => (source === 'shell' ? overrode[0] : source);

export function isPersonal(variable: Variable | undefined): boolean {
  const place = variable && placeOf(variable);
  return place === undefined || isPersonalFile(place.file);
}

export function standInWarnings({ loaded, injected, clashesWithSecrets }: Outcome): string[] {
  return clashesWithSecrets.flatMap((name) => {
    const variable = loaded.variables.get(name);
    const place = variable && placeOf(variable);
    if (!place || place.file === SCHEMA_PLACE) return [];
    const subject = `${name} (${describePlace(place)})`;
    return injected.includes(name)
      ? `${subject} ships as plain text, although a secret has the same variable. If the value only stands in for ` +
          'the secret in local runs, move it to .env.local, or list the name in custom.dotenv.exclude.'
      : `${subject} stands in for a secret in local runs, so no deployed function gets ${name} from the env files. ` +
          'List the name in custom.dotenv.exclude to confirm that.';
  });
}
