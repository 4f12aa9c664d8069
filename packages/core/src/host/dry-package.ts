// Packages a service as a deploy would, without the effects that the host's packaging has.
import { join } from 'node:path';
import { untilInterrupted } from '../util/interrupt.js';
import { dryRunOf } from './dry-run.js';
import { PACKAGE_FOLDER, setPackageFolderAside } from './set-aside.js';
import type { Serverless } from './types.js';

const NO_DIGEST = '0'.repeat(64);

/** The address of an image that a dry run did not build or look up. */
export const UNKNOWN_IMAGE = `000000000000.dkr.ecr.us-east-1.amazonaws.com/unknown@sha256:${NO_DIGEST}`;

// The hosts define some methods through getters, which an assignment would not replace.
function replaceMethod(owner: object, name: string, method: (argument: string) => Promise<unknown>): void {
  Object.defineProperty(owner, name, { value: method, configurable: true });
}

function switchOffEffects(serverless: Serverless): void {
  const provider = serverless.getProvider('aws');
  const image = (uri: string): Promise<object> =>
    Promise.resolve({ functionImageUri: uri, functionImageSha: uri.split('@sha256:')[1] });
  // It would build the image, make a repository and push to it.
  replaceMethod(provider, 'resolveImageUriAndShaFromPath', () => image(UNKNOWN_IMAGE));
  if (dryRunOf(serverless)?.isOffline) {
    replaceMethod(provider, 'resolveImageUriAndShaFromUri', (uri) => image(uri.includes('@') ? uri : UNKNOWN_IMAGE));
  }
  // It asks AWS only to save an upload.
  for (const plugin of serverless.pluginManager.plugins) {
    if ('compareWithLastLayer' in plugin) replaceMethod(plugin, 'compareWithLastLayer', () => Promise.resolve());
  }
  // The host would replace that folder with the new package.
  delete serverless.service.package.path;
}

/** What bundlers and other plugins print must not get into a command's data. */
async function withStdoutOnStderr(work: () => Promise<void>): Promise<void> {
  const write = process.stdout.write.bind(process.stdout);
  process.stdout.write = process.stderr.write.bind(process.stderr);
  try {
    await work();
  } finally {
    process.stdout.write = write;
  }
}

/**
 * Packages, lets `read` look at the package's folder, and leaves `.serverless` as it was, even on Ctrl-C.
 * The plugin must have called `guardZips`, since that folder waits in the work folder meanwhile.
 */
export async function withDryPackage<Result>(
  serverless: Serverless,
  read: (folder: string) => Result,
): Promise<Result> {
  switchOffEffects(serverless);
  const result = await untilInterrupted(async (signal) => {
    const restore = setPackageFolderAside(serverless.serviceDir);
    // Packaging cannot be cancelled, and would go on writing into the restored folder.
    signal.addEventListener('abort', () => process.exit());
    process.once('exit', restore);
    try {
      await withStdoutOnStderr(() => serverless.pluginManager.spawn('package'));
      return read(join(serverless.serviceDir, PACKAGE_FOLDER));
    } finally {
      process.off('exit', restore);
      restore();
    }
  });
  return result as Result;
}
