// Passes each call to the engine that keeps its service's data.
import { codeOf } from '@stagekit/core/internal';
import { memo } from '@stagekit/core/internal/util/memo';
import { layered, type Handler } from '../front/call.js';
import { forward } from '../front/forward.js';
import type { Endpoints } from './endpoints.js';
import { isMotoAt, queueUrls } from './external.js';
import type { OnProgress } from './install.js';
import { motoMends } from './mends/index.js';
import { startMoto, type Moto } from './moto.js';

export interface EngineOptions {
  endpoints: Endpoints;
  /** The front's address. */
  endpoint: string;
  region: string;
  onProgress: OnProgress;
  /** `what` names the engine. */
  onDeath: (what: string) => void;
}

/** How long a reader sleeps when no write wakes it. Writes can reach an engine of the user's behind our back. */
const IDLE_MS = { own: 5000, external: 2000 };

export class Engines {
  readonly #options: EngineOptions;
  #moto: Promise<Moto> | undefined;

  constructor(options: EngineOptions) {
    this.#options = options;
  }

  readonly handle: Handler = async (call) => (await this.#handlerAt(this.#originOf(call.service)))(call);

  /** Starts or reaches every engine that is certain to be needed. Beside engines for single services, moto may not be. */
  async prepare(): Promise<void> {
    const origins = Object.values(this.#options.endpoints);
    await Promise.all((origins.length > 0 ? origins : [undefined]).map((origin) => this.#handlerAt(origin)));
  }

  isExternal(service: string): boolean {
    return this.#originOf(service) !== undefined;
  }

  idleMsOf(service: string): number {
    return this.isExternal(service) ? IDLE_MS.external : IDLE_MS.own;
  }

  async stop(): Promise<void> {
    await (await this.#moto?.catch(() => undefined))?.stop();
  }

  #originOf(service: string): string | undefined {
    const { endpoints } = this.#options;
    return (Object.hasOwn(endpoints, service) ? endpoints[service] : undefined) ?? endpoints.default;
  }

  readonly #handlerAt = memo((origin: string | undefined) => (origin ? this.#external(origin) : this.#own()));

  async #own(): Promise<Handler> {
    const { onProgress, onDeath, region } = this.#options;
    this.#moto = startMoto({ onProgress, onDeath: () => onDeath('The local engine, moto,') });
    const { url } = await this.#moto;
    return layered(motoMends({ region, idleMs: IDLE_MS.own }), (call) => forward(url, { ...call, signal: undefined }));
  }

  async #external(origin: string): Promise<Handler> {
    const { endpoint, region, onDeath } = this.#options;
    const isMoto = await isMotoAt(origin);
    const send: Handler = async (call) => {
      const signal = !isMoto && call.action === 'ReceiveMessage' ? call.signal : undefined;
      try {
        return await forward(origin, { ...call, signal });
      } catch (error) {
        if (codeOf(error) === 'ECONNREFUSED') onDeath(`The engine at ${origin}`);
        throw error;
      }
    };
    return layered(isMoto ? motoMends({ region, idleMs: IDLE_MS.external }) : [queueUrls(endpoint)], send);
  }
}
