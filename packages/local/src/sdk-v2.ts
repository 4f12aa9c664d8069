// Loaded ahead of a handler, to send aws-sdk v2, which reads no endpoint variable, to the local resources.
// It is on the path of every cold start, so it loads as little as it can.
import http from 'node:http';
import https from 'node:https';
import Module from 'node:module';
import { redirecting } from './redirect.js';

interface SdkCore {
  config: { update(settings: object): void };
}

/** The file that makes the SDK's settings, whether a handler requires or imports the SDK, or one client of it. */
const LOADER = /[\\/]aws-sdk[\\/]lib[\\/]node_loader\.js$/;

function configure(loader: NodeJS.Module): void {
  const { AWS_ENDPOINT_URL, AWS_REGION, AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY } = process.env;
  if (AWS_ENDPOINT_URL === undefined) return;
  (loader.require('./core') as SdkCore).config.update({
    endpoint: AWS_ENDPOINT_URL,
    s3ForcePathStyle: true,
    region: AWS_REGION,
    accessKeyId: AWS_ACCESS_KEY_ID,
    secretAccessKey: AWS_SECRET_ACCESS_KEY,
  });
}

// Under `invoke local` a handler may share the copy that the framework has loaded.
for (const loaded of Object.values(require.cache)) if (loaded && LOADER.test(loaded.filename)) configure(loaded);

const loading = Module as unknown as {
  _load: (request: string, ...rest: unknown[]) => unknown;
  prototype: { load: (this: NodeJS.Module, filename: string) => void };
};
const { _load: requireModule } = loading;
const { load: loadFile } = loading.prototype;
const justLoaded: NodeJS.Module[] = [];

loading.prototype.load = function (filename) {
  loadFile.call(this, filename);
  if (!LOADER.test(filename)) return;
  configure(this);
  justLoaded.push(this);
};

// A hook from the shell's NODE_OPTIONS may point the SDK at the shell's endpoint as it is required. Ours is the
// later hook, so it has the last word before the handler's own code.
loading._load = (request, ...rest) => {
  const exported = requireModule.call(Module, request, ...rest);
  if (request.startsWith('aws-sdk')) justLoaded.splice(0).forEach(configure);
  return exported;
};

// A bundled copy has no such file, and SQS goes to the host in a queue's URL, so those are caught as they connect.
https.request = redirecting(https.request, http.request);
