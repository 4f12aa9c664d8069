// An env file's value under the name of a secret's variable, without `transparent`. In a personal file it stands in for
// the secret in local runs, and never ships. In a file that the team shares it ships, since functions may rely on it.
import { commandOf, type Serverless } from '@stagekit/core/internal';
import { describePlace, isPersonalFile, loadEnv, type Place, type Variable } from '@stagekit/envfile/internal';
import { SCHEMA_PLACE } from '@stagekit/envfile/internal/declared';
import type { Loaded } from './loader.js';

export interface WithoutStandIns {
  /** Where a stand-in lay over a shared file's value, that value. */
  variables: Loaded['variables'];
  /** The names that have nothing but a stand-in. */
  standIns: string[];
  warnings: string[];
}

/** The commands that ship the environment, or that tell what would ship. */
function isAboutShipping(serverless: Serverless): boolean {
  const command = commandOf(serverless);
  if (command === 'export-env') return serverless.processedInput.options.diff === true;
  return /^(package|deploy|deploy function|plan|dotenv)$/.test(command);
}

/** The line that makes it a variable of the functions, even where the shell gives the value. */
const placeOf = ({ source, overrode }: Variable): Place | undefined => (source === 'shell' ? overrode[0] : source);

/** What a machine without the personal files has under a name. */
function sharedVariable(name: string, dir: string, loaded: Loaded): Variable | undefined {
  const { settings, environment, shell, files, variables } = loaded;
  if (variables.get(name)?.overrode.every(({ file }) => isPersonalFile(file))) return undefined;
  const path = files.filter((file) => !isPersonalFile(file));
  return loadEnv({ dir, settings: { ...settings, path }, environment, shell }).variables.get(name);
}

/** `names` are the secrets' variables that the env files would give to the functions. */
export function withoutStandIns(serverless: Serverless, loaded: Loaded, names: string[]): WithoutStandIns | undefined {
  if (!isAboutShipping(serverless)) return undefined;
  const variables = new Map(loaded.variables);
  const standIns: string[] = [];
  const warnings: string[] = [];
  for (const [name, given] of [...variables].filter(([one]) => names.includes(one))) {
    const place = placeOf(given);
    if (place?.file === SCHEMA_PLACE) continue;
    const isPersonal = place === undefined || isPersonalFile(place.file);
    const shared = isPersonal ? sharedVariable(name, serverless.serviceDir, loaded) : given;
    if (shared) variables.set(name, shared);
    else standIns.push(name);

    if (place && isPersonal) {
      warnings.push(
        `${name} (${describePlace(place)}) stands in for a secret in local runs, and does not ship. ` +
          (shared ? 'The value under it does.' : 'List the name in custom.dotenv.exclude to confirm that.'),
      );
    }
    const sharedPlace = shared && placeOf(shared);
    if (sharedPlace) {
      warnings.push(
        `${name} (${describePlace(sharedPlace)}) ships as plain text, although a secret has the same variable. If the ` +
          'value only stands in for the secret in local runs, move it to .env.local, or list the name in custom.dotenv.exclude.',
      );
    }
  }
  return { variables, standIns, warnings };
}
