// Called by `useDotenv: ${file(…/early.js):load, null}`, the one moment before the framework resolves `${env:…}`.
import { withPlainErrors } from '@stagekit/core/internal';
import { fillProcessEnv, type Request } from './fill-early.js';

/** Fills process.env. The null that it returns leaves the framework's own loader off. */
export async function load(request: Request): Promise<null> {
  await withPlainErrors(() => fillProcessEnv(request, process.cwd()));
  return null;
}
