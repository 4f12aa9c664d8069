import { join } from 'node:path';
import { findMoto, ROOT, type Service } from '../bed';
import { check, command, heading, say, startSls } from './voice';

/** An order goes through the request, the table, its stream, the queue and its consumer. */
export async function runLocally(service: Service): Promise<void> {
  heading('Run a copy of examples/shop on this machine, with its table and queue');
  // On AWS, Lambda's runtime brings the SDK.
  service.link('@aws-sdk', join(ROOT, 'node_modules/@aws-sdk'));
  const args = 'offline start --local --stage dev --httpPort 0 --lambdaPort 0';
  const server = startSls(service, args, { MOTO_SERVER: await findMoto() });
  const [, orders] = await server.untilOutput(/(http:\S+\/orders)\s[^]*Server ready/);

  command(`curl -X POST '${orders}?cents=1999'`);
  const { id } = (await (await fetch(`${orders}?cents=1999`, { method: 'POST' })).json()) as { id: string };
  await server.untilOutput(/→ charge: /);
  command(`curl ${orders}/${id}`);
  const order = await (await fetch(`${orders}/${id}`)).text();
  say(order);
  check(order.includes('signature'), "The table's stream ran bill, and the queue ran charge, which signed the order.");
  await server.stop('SIGINT');
}
