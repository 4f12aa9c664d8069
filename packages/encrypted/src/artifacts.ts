// The last check on what is about to be uploaded.
import { bulleted, StagekitError, type Serverless } from '@stagekit/core/internal';
import { searchZips } from '@stagekit/core/internal/packaging/finished-zips';
import { firstLines } from '@stagekit/core/internal/util/lists';
import { textOf } from '@stagekit/runtime/internal/formats';
import { LARGEST_SEARCHED_BYTES, type Detector } from './leaks.js';

const MOST_FILES_NAMED = 20;

/** A file may be one that a function needs, so the user decides what becomes of it. */
export async function refuseSecretsInZips(
  serverless: Serverless,
  secretsIn: Detector,
  warn: (message: string) => void,
  onlyKey?: string,
): Promise<void> {
  const leaks = await searchZips(serverless, {
    onlyKey,
    warn,
    filter: ({ name, originalSize }) => !name.includes('node_modules/') && originalSize <= LARGEST_SEARCHED_BYTES,
    inspect: ({ name, bytes, zip }) => secretsIn(textOf(bytes)).map((secret) => `${secret} in ${name} of ${zip}`),
    isLeak: () => true,
  });
  if (leaks.length === 0) return;
  throw new StagekitError(
    'SECRET_IN_PLAINTEXT',
    `${bulleted('The text of a secret would be shipped in a zip:', firstLines(leaks, MOST_FILES_NAMED))}\n` +
      'Remove the text, leave the file out with "!<file>" in package.patterns, seal it with "serverless secrets ' +
      'seal", or list the secret\'s name in custom.encryption.allowPlain.',
  );
}
