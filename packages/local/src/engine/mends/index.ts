// What moto gets wrong, put right on the way to it. Nothing outside this folder knows of its faults, so a better
// engine needs none of this.
import pLimit from 'p-limit';
import { headerOf, type Layer } from '../../front/call.js';
import { fifoDeduplication } from './fifo.js';
import { kinesisSequenceNumbers } from './kinesis.js';
import { longPolls } from './long-polls.js';
import { QueueSettings } from './queue-settings.js';
import { tableStreams } from './table-streams.js';

/** moto has no locks: of two requests at once, one may undo the other's write. */
const oneAtATime: Layer = (next) => {
  const limit = pLimit(1);
  return (call) => limit(next, call);
};

/** moto takes an upload of this type, which curl sends by default, for a form, and stores nothing. */
const formEncodedUploads: Layer = (next) => (call) => {
  const isUpload = call.service === 's3' && call.method === 'PUT';
  if (!isUpload || !headerOf(call, 'content-type')?.includes('x-www-form-urlencoded')) return next(call);
  return next({ ...call, headers: { ...call.headers, 'content-type': 'binary/octet-stream' } });
};

export function motoMends({ region, idleMs }: { region: string; idleMs: number }): Layer[] {
  const queues = new QueueSettings();
  return [
    longPolls(queues, idleMs),
    // Each layer from here on sees one call at a time, also across the calls that it makes itself.
    oneAtATime,
    queues.layer,
    fifoDeduplication(queues),
    tableStreams(region),
    kinesisSequenceNumbers,
    formEncodedUploads,
  ];
}
