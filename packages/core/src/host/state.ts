// What the host keeps of a service beside `serverless.service`, and writes to serverless-state.json.
import { isRecord, valueAt } from '../util/values.js';
import { placeOf, type Path } from '../util/walk.js';
import type { Service } from './types.js';

const AS_WRITTEN = 'initialServerlessConfig';

/** The service as the state file holds it. What the user wrote comes last, as it mostly repeats the rest. */
export function stateOf({ serverless, [AS_WRITTEN]: written, ...service }: Service): object {
  return { ...service, [AS_WRITTEN]: written };
}

/** A path of the state, as a path of the configuration. */
export const configurationPathOf = (path: Path): Path => (path[0] === AS_WRITTEN ? path.slice(1) : path);

/** A path of the state as the user knows it, as in `functions.api.events[0]`. */
export const placeInState = (path: Path): string =>
  placeOf(configurationPathOf(path)).replace(/^provider\.(compiled|core)CloudFormationTemplate\./, "the template's ");

/** The host's copy shares the service's objects, until a plugin replaces one and leaves the old values behind. */
export function refreshWrittenCopy(service: Service): void {
  const { provider, functions, custom, [AS_WRITTEN]: written } = service;
  if (isRecord(written)) Object.assign(written, { provider, functions, custom });
}

/** Under `deploy function`, the function's configuration as the host has just read it from Lambda. */
export const deployedFunctionOf = ({ provider }: Service): unknown =>
  valueAt(provider, 'remoteFunctionData', 'Configuration');
