import type { CommandOption, FromSchema, Section, Written } from '@stagekit/core/internal';

const port = { type: 'integer', minimum: 0, maximum: 65535 } as const;
const seconds = { type: 'number', minimum: 0, maximum: 2_000_000 } as const;
const off = { type: 'boolean', default: false } as const;
const text = { type: 'string' } as const;
const ignored = { description: 'Accepted, and has no effect.', type: 'boolean' } as const;
const docker = { description: 'Accepted, and has no effect, as Docker is not used.', type: 'string' } as const;

export const schema = {
  type: 'object',
  additionalProperties: false,
  properties: {
    host: { description: 'The host name or address to listen on.', ...text, minLength: 1, default: 'localhost' },
    httpPort: { description: 'The port of REST and HTTP APIs; 3000 unless this or `port` is set.', ...port },
    port: { description: 'The older name of `httpPort`.', ...port },
    websocketPort: { description: 'The port of the WebSocket API and `@connections`.', ...port, default: 3001 },
    lambdaPort: { description: "The port of Lambda's Invoke API.", ...port, default: 3002 },
    albPort: { description: 'The port of the load balancer.', ...port, default: 3003 },
    urlPort: { description: 'The first port for function URLs. Each takes the next free one.', ...port, default: 3004 },
    allowedOrigins: {
      description: 'Origins beyond loopback whose pages may call Invoke and `@connections`, separated by commas.',
      type: ['string', 'array'],
      items: text,
    },
    httpsProtocol: { description: 'A folder with cert.pem and key.pem, to serve HTTPS and WSS.', ...text },
    prefix: { description: 'A path that comes before every HTTP route.', ...text },
    stage: { description: 'The stage in addresses and events, unless `--stage` is given.', ...text, minLength: 1 },
    noPrependStageInUrl: { description: 'Prefers, and prints, addresses without the stage.', ...off },
    resourceRoutes: {
      description: 'Serves the HTTP_PROXY methods under `resources`: true, or a map of logical ids to `{ Uri }`.',
      type: ['boolean', 'object'],
      additionalProperties: { type: 'object', properties: { Uri: text } },
    },
    location: { description: 'The folder that handler paths start from. Bundler plugins set it.', ...text },
    corsAllowOrigin: { description: 'Origins for routes with `cors: true`, separated by commas.', ...text },
    corsAllowHeaders: { description: 'Request headers for routes with `cors: true`, separated by commas.', ...text },
    corsExposedHeaders: { description: 'Exposed headers for routes with `cors: true`, separated by commas.', ...text },
    corsDisallowCredentials: {
      description: 'With false, routes with `cors: true` allow credentials.',
      type: 'boolean',
    },
    apiKey: { description: 'A key that private routes accept.', ...text },
    noAuth: { description: 'Turns off authorizers and API keys.', ...off },
    ignoreJWTSignature: { description: 'Checks the claims of JWT routes, though not the signature.', ...off },
    enforceSecureCookies: { description: 'Adds `Secure` to each cookie that a REST or HTTP API sets.', ...off },
    disableScheduledEvents: { description: 'Runs no schedule.', ...off },
    noWatch: { description: 'Does not reload the configuration. Changed code is still reloaded.', ...off },
    useInProcess: { description: "Runs Node.js handlers in the framework's own thread.", ...off },
    noTimeout: { description: 'Turns off the time limits of functions and of the gateway.', ...off },
    localEnvironment: { description: "Passes all of the shell's variables to handlers.", ...off },
    terminateIdleLambdaTime: {
      description: "Seconds until an idle worker ends. Without it: 60, and 900 for a function's last worker.",
      ...seconds,
    },
    maxIdleMemory: {
      description: 'Megabytes that idle workers may hold together. Past that, the oldest end.',
      type: 'number',
      minimum: 0,
      default: 512,
    },
    preLoadModules: {
      description: "Modules to load in the framework's thread at start, separated by commas.",
      ...text,
    },
    hideStackTraces: { description: 'Leaves stacks out of the log and out of error results.', ...off },
    printOutput: { description: 'Logs the result of each invocation.', ...off },
    webSocketHardTimeout: { description: 'Seconds that a WebSocket may last.', ...seconds, default: 7200 },
    webSocketIdleTimeout: { description: 'Seconds that a WebSocket may be idle.', ...seconds, default: 600 },
    reloadHandler: { description: 'Accepted, and has no effect: changed code is always reloaded.', type: 'boolean' },
    useWorkerThreads: ignored,
    useChildProcesses: ignored,
    disableCookieValidation: ignored,
    noSponsor: ignored,
    useDocker: { description: 'Accepted with a warning: functions run without Docker.', type: 'boolean' },
    dockerHost: docker,
    dockerHostServicePath: docker,
    dockerNetwork: docker,
    dockerReadOnly: { ...docker, type: 'boolean' },
    layersDir: docker,
  },
} as const;

export type Config = FromSchema<typeof schema>;
export interface Settings {
  'serverless-offline'?: Written<typeof schema>;
}

export const section: Section = { place: 'custom.serverless-offline', schema };
export const sections: Section[] = [section];

const SHORTCUTS: Record<string, string> = { host: 'o', httpsProtocol: 'H', prefix: 'p', noTimeout: 't' };

/** Set in the child process that reads the service again for a running server. */
export const READING_VARIABLE = 'STAGEKIT_OFFLINE_READING';

/** Every setting is a flag too, but for `location`, and for `stage`, whose flag is the framework's. */
export const flags: Record<string, CommandOption> = Object.fromEntries(
  Object.entries(schema.properties)
    .filter(([name]) => name !== 'location' && name !== 'stage')
    .map(([name, { description, type }]) => [
      name,
      {
        usage: description,
        type: [type].flat().includes('boolean') ? 'boolean' : 'string',
        ...(name in SHORTCUTS && { shortcut: SHORTCUTS[name] }),
      },
    ]),
);
