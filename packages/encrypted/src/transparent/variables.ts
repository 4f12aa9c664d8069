// The variables that hold `${secrets:…}`, whole or inside a longer value.
import { StagekitError, type Environment } from '@stagekit/core/internal';
import { inlineMarker } from '@stagekit/runtime/internal/inline';
import { namesIn, referencesIn, tokenOf, withTokensOpened } from '../tokens.js';

/** These hand on their text as it is. Any other would encode or cut the ciphertext. */
const PASSING_FUNCTIONS = ['Fn::Sub', 'Fn::Join', 'Fn::If'];

function refuseMangling(name: string, value: unknown): void {
  if (typeof value !== 'object' || value === null) return;
  for (const [key, item] of Object.entries(value)) {
    if (key.startsWith('Fn::') && !PASSING_FUNCTIONS.includes(key) && referencesIn(item).length > 0) {
      throw new StagekitError(
        'TRANSPARENT_UNSUPPORTED',
        `The variable ${name} has a secret inside ${key}, which would change its ciphertext. Store the result as a secret.`,
      );
    }
    refuseMangling(name, item);
  }
}

export interface SealedVariables {
  whole: [name: string, ciphertext: string][];
  inline: [name: string, value: unknown][];
}

/** `seal` binds a ciphertext to the variable's name. */
export async function sealTokens(
  variables: Environment,
  stored: ReadonlyMap<string, string>,
  seal: (name: string, value: string) => Promise<string>,
): Promise<SealedVariables> {
  const sealed: SealedVariables = { whole: [], inline: [] };
  for (const [name, value] of Object.entries(variables).sort(([a], [b]) => (a < b ? -1 : 1))) {
    const references = referencesIn(value);
    if (references.length === 0) continue;
    refuseMangling(name, value);
    const [first = ''] = namesIn(value);
    if (value === tokenOf(first) && stored.get(first)) {
      sealed.whole.push([name, await seal(name, stored.get(first) ?? '')]);
      continue;
    }
    const markerOf = async (reference: string): Promise<[string, string]> => {
      const secret = stored.get(reference) ?? '';
      // KMS cannot encrypt an empty text, and there is nothing in it to hide.
      return [reference, secret && inlineMarker(await seal(name, secret))];
    };
    const markers = new Map(await Promise.all(references.map(markerOf)));
    sealed.inline.push([name, withTokensOpened(value, markers)]);
  }
  return sealed;
}
