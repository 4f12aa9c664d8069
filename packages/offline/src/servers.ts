import { resolve } from 'node:path';
import { codeOf, type ServerAddresses } from '@stagekit/core/internal';
import { listenerOf } from './protocols/http/exchange.js';
import { listen, readCertificate, type Binding, type Listener } from './protocols/http/listen.js';
import type { EventSource, Listing, Port, ServerSetup } from './protocols/setup.js';

type Handlers = Pick<Binding, 'onRequest' | 'onUpgrade'>;

interface OpenPort {
  listener: Listener;
  /** They are replaced by a reload, while the port and its connections stay. */
  handlers: Handlers;
}

export interface Serving {
  /** With whole addresses. */
  listings: Listing[];
  addresses: ServerAddresses;
}

/** How many ports a function URL tries, from `urlPort` upwards, beyond those that the service itself takes. */
const PORTS_TO_TRY = 100;
const ADDRESS_NAMES = {
  httpPort: 'httpUrl',
  lambdaPort: 'lambdaUrl',
  websocketPort: 'websocketUrl',
  albPort: 'albUrl',
};

/** A function URL takes the next port that is free, as their number is not the user's to foresee. */
async function listenUpwards(binding: Binding, lastPort: number): Promise<Listener> {
  try {
    return await listen(binding);
  } catch (error) {
    if (codeOf(error) !== 'OFFLINE_PORT_IN_USE' || binding.port >= Math.min(lastPort, 65535)) throw error;
    return listenUpwards({ ...binding, port: binding.port + 1 }, lastPort);
  }
}

function addressesOf(urls: [Port, string][]): ServerAddresses {
  const named = urls.flatMap(([{ option }, url]) => (option === 'urlPort' ? [] : [[ADDRESS_NAMES[option], url]]));
  const ofFunctions = urls.flatMap(([{ functionKey }, url]) => (functionKey ? [[functionKey, url]] : []));
  return { ...Object.fromEntries(named), functionUrls: Object.fromEntries(ofFunctions) as object } as ServerAddresses;
}

/** The open ports, and the sources of events behind them. */
export class Servers {
  /** By all that decides where and how a port listens. */
  readonly #ports = new Map<string, OpenPort>();
  #sources: EventSource[] = [];

  /** Puts these sources in the place of any before them. Ports that both use stay open. */
  async serve(setup: ServerSetup, sources: EventSource[]): Promise<Serving> {
    const { options, serviceDir, reporter } = setup;
    const certificate = options.httpsProtocol ? readCertificate(resolve(serviceDir, options.httpsProtocol)) : undefined;
    const wanted = sources
      .flatMap(({ ports = [] }) => ports)
      .filter(({ listings }) => listings.length > 0)
      .map((port) => {
        const { option, functionKey } = port;
        const place = { option, host: options.host, port: options[option], certificate };
        if (option === 'lambdaPort') place.certificate = undefined;
        const handlers = { onRequest: listenerOf(port, reporter), onUpgrade: port.onUpgrade };
        return { port, place, handlers, id: JSON.stringify([place, functionKey]) };
      });

    for (const [id, { listener }] of this.#ports) {
      if (!wanted.some((one) => one.id === id) && this.#ports.delete(id)) listener.close();
    }
    // Ports that were asked for by number come first, so that no function URL takes one of them.
    const urls: [Port, string][] = [];
    for (const { port, place, handlers, id } of wanted) {
      const open = this.#ports.get(id) ?? (await this.#open(place, handlers, wanted.length));
      this.#ports.set(id, Object.assign(open, { handlers }));
      urls.push([port, port.onUpgrade ? open.listener.url.replace('http', 'ws') : open.listener.url]);
    }

    for (const source of this.#sources) source.stop?.();
    this.#sources = sources;
    for (const source of sources) source.start?.();
    const served = urls.flatMap(([{ listings }, url]) => listings.map((one) => ({ ...one, path: url + one.path })));
    return { listings: [...served, ...sources.flatMap(({ listings = [] }) => listings)], addresses: addressesOf(urls) };
  }

  close(): void {
    for (const source of this.#sources.splice(0)) source.stop?.();
    for (const { listener } of this.#ports.values()) listener.close();
    this.#ports.clear();
  }

  async #open(place: Omit<Binding, keyof Handlers>, handlers: Handlers, portCount: number): Promise<OpenPort> {
    const current = { handlers };
    const binding: Binding = {
      ...place,
      onRequest: (incoming, response) => current.handlers.onRequest(incoming, response),
      onUpgrade: handlers.onUpgrade && ((...upgrade) => current.handlers.onUpgrade?.(...upgrade)),
    };
    const lastPort = place.port + (place.option === 'urlPort' ? portCount + PORTS_TO_TRY : 0);
    return Object.assign(current, { listener: await listenUpwards(binding, lastPort) });
  }
}
