import { Cache } from './cache.js';
import { decrypt } from './calls.js';
import { ENVIRONMENT_CONTEXT, openValue } from './envelope.js';
import { SecretsError } from './errors.js';
import { openInline } from './inline.js';
import type { Manifest } from './manifest.js';
import type { Services } from './services.js';

// Keyed by what they were made from, since a local server may run functions with different environments in turn.
const decrypted = new Cache<Buffer>();

export const secretNamesOf = ({ names, inline = [] }: Manifest): string[] => [...names, ...inline];

async function openCiphertext(services: Services, manifest: Manifest, name: string, stored: string): Promise<string> {
  const { region } = manifest;
  if (manifest.mode !== 'envelope') {
    const subject = `the secret ${name}`;
    return (await decrypted.get(stored, () => decrypt(services, stored, { subject, region }))).toString();
  }
  const subject = `the data key of ${secretNamesOf(manifest).join(', ')}`;
  const key = await decrypted.get(`key:${manifest.dataKey}`, () =>
    decrypt(services, manifest.dataKey, { subject, context: ENVIRONMENT_CONTEXT, region }),
  );
  const value = openValue(key, name, stored);
  if (value !== undefined) return value;
  throw new SecretsError(
    'CHANGED',
    `The variable ${name} was changed or renamed after it was encrypted. Deploy the function again.`,
  );
}

/** The plaintext of the variables that the manifest lists. */
export async function openVariables(
  services: Services,
  manifest: Manifest,
  variables: Record<string, string | undefined>,
): Promise<Record<string, string>> {
  const open = async (name: string): Promise<[string, string]> => {
    const stored = variables[name];
    if (stored === undefined) {
      const message = `The variable ${name} is gone from the environment. Deploy the function again.`;
      throw new SecretsError('NOT_FOUND', message);
    }
    if (manifest.mode === 'plain') return [name, stored];
    const openOne = (ciphertext: string): Promise<string> => openCiphertext(services, manifest, name, ciphertext);
    return [name, await (manifest.inline?.includes(name) ? openInline(stored, openOne) : openOne(stored))];
  };
  return Object.fromEntries(await Promise.all(secretNamesOf(manifest).map(open)));
}
