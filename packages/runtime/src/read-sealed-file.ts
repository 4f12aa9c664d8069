import { sdkServices } from './aws.js';
import { Cache } from './cache.js';
import { decrypt } from './calls.js';
import { SecretsError } from './errors.js';
import { openSealedFile, parseSealedFile, regionOfKey, SEALED_FILE_CONTEXT } from './sealed-file.js';

const keys = new Cache<Buffer>();

/** The content of a file that `serverless secrets seal` made. `path` may leave out the `.enc`. */
export function readSealedFile(path: string | URL): Promise<Buffer>;
export function readSealedFile(path: string | URL, encoding: BufferEncoding): Promise<string>;
export async function readSealedFile(path: string | URL, encoding?: BufferEncoding): Promise<Buffer | string> {
  const given = typeof path === 'string' ? path : process.getBuiltinModule('node:url').fileURLToPath(path);
  const name = given.endsWith('.enc') ? given : `${given}.enc`;
  const bytes = await process
    .getBuiltinModule('node:fs/promises')
    .readFile(name)
    .catch((cause: unknown) => {
      const message = `${name} cannot be read. Check that it is in the function's zip. (${(cause as Error).message})`;
      throw new SecretsError('NOT_FOUND', message, { cause });
    });
  const file = parseSealedFile(bytes, name);
  const { kmsKey, dataKey } = file;
  const key = await keys.get(dataKey, () =>
    decrypt(sdkServices, dataKey, {
      subject: name,
      context: SEALED_FILE_CONTEXT,
      keyId: kmsKey,
      region: regionOfKey(kmsKey),
    }),
  );
  const content = openSealedFile(key, file, name);
  return encoding ? content.toString(encoding) : content;
}
