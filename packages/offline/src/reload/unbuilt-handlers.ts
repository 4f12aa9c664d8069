import { valueAt } from '@stagekit/core/internal';
import type { Snapshot } from './snapshot.js';

const handlersOf = ({ functions = {} }: Snapshot): string[] =>
  Object.values(functions).map(({ handler = '' }) => handler);
const fileOf = (handler: string): string => handler.replace(/\.[^./]*$/, '');

/**
 * The handlers of an edited service that are in no file of a bundler's, since it made its list at the start.
 * A bundler shows by a `location` that the service's files do not give.
 */
export function unbuiltHandlers(atStart: Snapshot, edited: Snapshot, location: string | undefined): Set<string> {
  const isBundled = location !== undefined && valueAt(atStart.custom, 'serverless-offline', 'location') === undefined;
  if (!isBundled || valueAt(edited.custom, 'serverless-offline', 'location') !== undefined) return new Set();
  const built = new Set(handlersOf(atStart).map(fileOf));
  return new Set(handlersOf(edited).filter((handler) => !built.has(fileOf(handler))));
}
