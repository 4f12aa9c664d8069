/* global awslambda */
import { setTimeout as sleep } from 'node:timers/promises';

export const main = awslambda.streamifyResponse(async (event, responseStream) => {
  const head = { statusCode: 200, headers: { 'Content-Type': 'text/plain' } };
  const stream = awslambda.HttpResponseStream.from(responseStream, head);
  for (const count of [3, 2, 1]) {
    stream.write(`${count}\n`);
    await sleep(200);
  }
  stream.end('Lift-off\n');
});
