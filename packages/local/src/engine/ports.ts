import { once } from 'node:events';
import { connect, createServer, type AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** Waits, for two minutes at most and only while `stillStarting`, until a loopback port takes connections. */
export async function untilListening(port: number, stillStarting: () => boolean): Promise<boolean> {
  const deadline = Date.now() + 120_000;
  while (stillStarting() && Date.now() < deadline) {
    const socket = connect(port, 'localhost');
    try {
      await once(socket, 'connect');
      return true;
    } catch {
      await sleep(40);
    } finally {
      socket.destroy();
    }
  }
  return false;
}
