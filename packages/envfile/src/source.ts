// What `${dotenv:…}` needs, in the plugin and outside the framework alike.
import { didYouMean, StagekitError } from '@stagekit/core/internal';
import type { LoadedEnv } from './load.js';

// The framework looks for variables in every result, and again in each `${self:}` copy of it, where an escape would
// no longer hold. So `${` travels with a Unicode noncharacter inside until resolution is over.
const GUARDED = '$\uFDD0{';

export const guard = (text: string): string => text.replaceAll('${', GUARDED);

/** Undoes `guard` everywhere in an object, in place. */
export function unguard(holder: object): void {
  for (const [key, value] of Object.entries(holder) as [string, unknown][]) {
    if (typeof value === 'object' && value !== null) unguard(value);
    else if (typeof value === 'string' && value.includes(GUARDED)) {
      Reflect.set(holder, key, value.replaceAll(GUARDED, '${'));
    }
  }
}

/** The file of `${dotenv(file):NAME}`. An argument without a value must not read the usual files in its place. */
export function namedFileOf(params: readonly unknown[] | null | undefined): string | undefined {
  if (!params?.length) return undefined;
  const [file] = params;
  if ((typeof file === 'string' && file !== '') || typeof file === 'number') return String(file);
  throw new StagekitError('DOTENV_FILE_MISSING', 'The argument names no file. Write it as in ${dotenv(.env.qa):NAME}.');
}

export function whyUnset(name: string, { files, exported, candidates, variables }: LoadedEnv): string {
  if (files.length > 0) return `${name} is not set in ${files.join(', ')}.${didYouMean(name, variables.keys())}`;
  if (exported.length > 0) return `${name} is not set: export-env wrote ${exported.join(', ')}, so it is not loaded.`;
  return `${name} is not set: there is no ${candidates.join(' or ') || 'env file for this environment'}.`;
}
