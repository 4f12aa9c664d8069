import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type RequestListener, type Server } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { isIPv6, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import type { Duplex } from 'node:stream';
import { createSecureContext } from 'node:tls';
import { codeOf, messageOf, StagekitError } from '@stagekit/core/internal';
import { MEGABYTE, readTextFile } from '@stagekit/core/internal/util/files';

export interface Certificate {
  cert: string;
  key: string;
}

export interface Binding {
  /** The option that sets the port. */
  option: string;
  host: string;
  port: number;
  certificate?: Certificate;
  onRequest: RequestListener;
  onUpgrade?: (incoming: IncomingMessage, socket: Duplex, head: Buffer) => void;
}

export interface Listener {
  url: string;
  close(): void;
}

export function readCertificate(folder: string): Certificate {
  const read = (name: string): string => {
    const text = readTextFile(join(folder, name), { maxBytes: MEGABYTE });
    if (text !== undefined) return text.replace(/^[ \t]+|[ \t]+$/gm, '').replace(/\n+/g, '\n');
    throw new StagekitError(
      'OFFLINE_CERTIFICATE',
      `httpsProtocol names ${folder}, which has no ${name}. Put it there.`,
    );
  };
  const certificate = { cert: read('cert.pem'), key: read('key.pem') };
  try {
    createSecureContext(certificate);
  } catch (cause) {
    const message = `cert.pem and key.pem in ${folder} (httpsProtocol) are not a certificate and its key`;
    throw new StagekitError('OFFLINE_CERTIFICATE', `${message}: ${messageOf(cause)}`, { cause });
  }
  return certificate;
}

function listenFailure(cause: unknown, { host, port, option }: Binding): StagekitError {
  if (codeOf(cause) === 'EADDRINUSE') {
    const message = `Port ${port} on ${host} is already in use. Stop what uses it, or choose another with --${option}.`;
    return new StagekitError('OFFLINE_PORT_IN_USE', message, { cause });
  }
  const message = `Cannot listen on ${host}, port ${port}: ${messageOf(cause)}. Check --host and --${option}.`;
  return new StagekitError('OFFLINE_CANNOT_LISTEN', message, { cause });
}

/** Listens on every address of the host, since clients disagree on whether localhost is 127.0.0.1 or ::1. */
export async function listen(binding: Binding): Promise<Listener> {
  const { host, certificate, onRequest, onUpgrade } = binding;
  const servers: Server[] = [];
  const close = (): void => {
    for (const server of servers) server.close().closeAllConnections();
  };
  let { port } = binding;
  try {
    let unavailable: unknown;
    for (const address of new Set((await lookup(host, { all: true })).map((found) => found.address))) {
      const server = certificate ? createSecureServer(certificate, onRequest) : createServer(onRequest);
      if (onUpgrade) server.on('upgrade', onUpgrade);
      try {
        await once(server.listen(port, address), 'listening');
        servers.push(server);
        port = (server.address() as AddressInfo).port;
      } catch (error) {
        if (codeOf(error) !== 'EADDRNOTAVAIL' && codeOf(error) !== 'EAFNOSUPPORT') throw error;
        unavailable = error;
      }
    }
    if (servers.length === 0) throw unavailable;
  } catch (cause) {
    close();
    throw listenFailure(cause, binding);
  }
  return { url: `${certificate ? 'https' : 'http'}://${isIPv6(host) ? `[${host}]` : host}:${port}`, close };
}
