// What runs in a function's place with `transparent`: it opens the secrets into process.env, and then loads the handler.
import './older-node.js';
import { DEFAULT_MAX_AGE_SECONDS, MANIFEST_VARIABLE, parseManifest, type Manifest } from '../manifest.js';
import { openVariables, secretNamesOf } from '../open-variables.js';
import type { Services } from '../services.js';
import { canSignAlone, signedServices } from '../signed-services.js';
import { loadHandler, type Handler } from './load-handler.js';

const STREAMING = Symbol.for('aws.lambda.runtime.handler.streaming');
const HIGH_WATER_MARK = Symbol.for('aws.lambda.runtime.handler.streaming.highWaterMark');

interface CallbackContext {
  succeed?: (result: unknown) => void;
  fail: (error: unknown) => void;
}

async function servicesOfFunction(): Promise<Services> {
  // A copy, since the handler may put other credentials into process.env.
  const variables = { ...process.env };
  if (!canSignAlone(variables)) return (await import('../aws.js')).sdkServices;
  const { AWS_REGION = '', AWS_ACCESS_KEY_ID = '', AWS_SECRET_ACCESS_KEY = '', AWS_SESSION_TOKEN } = variables;
  const keys = {
    accessKeyId: AWS_ACCESS_KEY_ID,
    secretAccessKey: AWS_SECRET_ACCESS_KEY,
    sessionToken: AWS_SESSION_TOKEN,
  };
  return signedServices({ region: AWS_REGION, credentials: () => keys, variables });
}

class LiveValues {
  #fetchedAt = -Infinity;

  constructor(
    private readonly services: Services,
    private readonly manifest: Manifest,
  ) {}

  get isStale(): boolean {
    // By the wall clock, which also counts the time that Lambda kept the process frozen.
    return Date.now() - this.#fetchedAt >= (this.manifest.maxAge ?? DEFAULT_MAX_AGE_SECONDS) * 1000;
  }

  async renew(): Promise<void> {
    const { fetchLive } = await import('../live.js');
    Object.assign(process.env, await fetchLive(this.services, Object.entries(this.manifest.live ?? {})));
    this.#fetchedAt = Date.now();
  }
}

/** The handler, behind a renewal of the live values whenever they are too old. */
function renewing(handler: Handler, live: LiveValues): Handler {
  const wrapped: Handler = (...args) => {
    if (!live.isStale) return handler(...args);
    const { succeed, fail } = (args[1] ?? {}) as CallbackContext;
    if (STREAMING in handler || typeof succeed !== 'function') return live.renew().then(() => handler(...args));
    // Returning a promise would end a callback handler's invocation with null.
    const call = (): unknown => {
      const result = handler(...args) as Partial<PromiseLike<unknown>> | undefined;
      return result?.then?.(succeed, fail);
    };
    live.renew().then(call).catch(fail);
    return undefined;
  };
  // The runtime reads these to tell a handler's kind.
  Object.defineProperty(wrapped, 'length', { value: handler.length });
  for (const symbol of [STREAMING, HIGH_WATER_MARK].filter((one) => one in handler)) {
    Reflect.set(wrapped, symbol, Reflect.get(handler, symbol));
  }
  return wrapped;
}

/** `root` is the folder of the unpacked zip. A failure here is an init error, so Lambda tries again with the next event. */
export async function wrap(root: string, setting: string): Promise<Handler> {
  const text = process.env[MANIFEST_VARIABLE];
  if (!text) return loadHandler(root, setting);
  const manifest = parseManifest(text);
  const services = await servicesOfFunction();
  const live = manifest.live && new LiveValues(services, manifest);
  const [opened] = await Promise.all([openVariables(services, manifest, process.env), live?.renew()]);
  // `secrets()` must not try to decrypt what is plain now.
  const plain: Manifest = { version: 1, mode: 'plain', names: secretNamesOf(manifest), live: manifest.live };
  Object.assign(process.env, opened, { [MANIFEST_VARIABLE]: JSON.stringify(plain) });
  const handler = await loadHandler(root, setting);
  return live ? renewing(handler, live) : handler;
}
