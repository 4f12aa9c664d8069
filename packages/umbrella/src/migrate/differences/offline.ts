import type { Difference, InspectedService } from '../difference.js';

const mentions =
  (pattern: RegExp) =>
  ({ text }: InspectedService): boolean =>
    pattern.test(text);

const hasRest = mentions(/"http":/);
const hasMapped = mentions(/"integration":"(lambda|aws)"/i);

export const differences: Difference[] = [
  {
    text: 'The request after a save runs the new code, and module state lasts until then. `reloadHandler` has no effect, so it no longer gives each request a fresh module.',
  },
  {
    text: 'An edit to `serverless.yml`, a file that it reads, an env file or the secrets file takes effect while the server runs. `noWatch` turns that off.',
  },
  {
    text: 'Handlers sign with `provider.profile` or `--aws-profile`, as under `invoke local`, and their clock is in UTC unless `TZ` is set.',
  },
  {
    text: '`reservedConcurrency` throttles, and a function that holds four times its `memorySize` fails. Idle workers end once they hold more than `maxIdleMemory` together.',
  },
  {
    text: 'With `useInProcess`, each function still has its own `process.env` and its own copy of every module. Functions share no module state, with each other or with a plugin, and a test cannot reach into a handler through `require`.',
    appliesTo: mentions(/"useInProcess":true/),
  },
  {
    text: 'The Invoke and `@connections` ports refuse a web page that is not on a loopback address. `allowedOrigins` lets others in.',
  },
  {
    text: 'A crash, stray rejection, timeout or `process.exit` fails one request, and the server runs on. The log has one line a request.',
  },
  {
    text: 'As on Lambda, a callback answers once the event loop is empty. A handler that keeps a connection open must set `context.callbackWaitsForEmptyEventLoop = false`.',
  },
  {
    text: "AWS's limits apply: 413 for an event over 6 MB, and the gateway waits 29 seconds (30 on an HTTP API) at most. `noTimeout` turns off the time limits.",
  },
  {
    text: 'Ids are the account `123456789012` and the API `offline`, and a field that AWS leaves null or out has no placeholder text. Handlers also inherit `PATH`, and `LAMBDA_TASK_ROOT` is the real folder.',
  },
  {
    text: "Invoke answers with the result as JSON, so a string comes in quotes. `errorType` is the error's own name, the stack is in `trace`, and a timeout or an exit has Lambda's wording and no stack.",
  },
  {
    text: 'A variable that only CloudFormation can resolve is left unset with a warning. export-env resolves it.',
    appliesTo: mentions(/"(Ref|Fn::\w+)":/),
  },
  {
    text: 'An error, a timeout or a malformed result of a proxy handler is a 502 with a fixed message, and the stack is in the log. `[404]` in the message sets no status. A result with a key that API Gateway does not know is malformed.',
    appliesTo: hasRest,
  },
  {
    text: 'REST routes answer with and without the stage. An unknown route is a 403, and a GET route does not answer HEAD. Path parameters reach a proxy handler still percent-encoded, `requestContext.path` has the stage, and `resourcePath` has not.',
    appliesTo: hasRest,
  },
  {
    text: "A body is base64 only for the types in `provider.apiGateway.binaryMediaTypes`, which for a response is the first type in the request's `Accept`. Required `request.parameters` are enforced.",
    appliesTo: hasRest,
  },
  {
    text: 'A refusal has the body that API Gateway gives, such as `{"message":"Unauthorized"}`, without hapi\'s `statusCode` and `error`, and an unknown route lists no other routes. The reason is in the log. A `GatewayResponse` shapes refusals alone.',
    appliesTo: mentions(/"http(Api)?":/),
  },
  {
    text: "A REST event has CloudFront's headers, and no `Connection` or `Content-Length`. A response header such as `WWW-Authenticate` or `Date` arrives with `x-amzn-Remapped-` before its name.",
    appliesTo: hasRest,
  },
  {
    text: 'Every claim of a token reaches the handler as text: a list is `a,b` on a REST API and `[a b]` on an HTTP API. A route without an authorizer gets no claims.',
    appliesTo: mentions(/"authorizers?":/),
  },
  {
    text: 'A template prints a map as Java does, as `{a=1}`. Use `$input.json` for JSON.',
    appliesTo: hasMapped,
  },
  {
    text: 'A route without CORS settings gets no CORS headers. `cors: true` answers the preflight, and a proxy handler sets `Access-Control-Allow-Origin` itself, as on AWS; set `corsAllowOrigin` to have it added.',
    appliesTo: mentions(/"http(Api)?":/),
  },
  {
    text: 'Cookies pass through unjudged in both directions, so `disableCookieValidation` has no effect.',
    appliesTo: mentions(/"http(Api)?":/),
  },
  {
    text: 'An error behind an HTTP API is a 500. Payload 2.0 has cookies in `cookies` alone.',
    appliesTo: mentions(/"httpApi":/),
  },
  {
    text: '`response.statusCodes` chooses the response, and an error that matches no pattern gets the default one. A content type without a request template is a 415, unless `passThrough` allows it.',
    appliesTo: hasMapped,
  },
  {
    text: "An authorizer's result is cached for `resultTtlInSeconds` (300 by default on a REST API), and `methodArn` holds the request's real path. Only the error `Unauthorized` gives 401; any other gives 500.",
    appliesTo: mentions(/"authorizers?":/),
  },
  {
    text: 'A binary WebSocket message, or one over 128 KB, closes the connection.',
    appliesTo: mentions(/"websocket":/),
  },
  {
    text: 'A `$connect` authorizer runs only if the request has every `identitySource`, which is the header `Auth` unless you name another. Without it the handshake gets 401.',
    appliesTo: mentions(/"websocket":/),
  },
  {
    text: 'Load balancer rules go by priority and by all their conditions, and the query is not decoded.',
    appliesTo: mentions(/"alb":/),
  },
  {
    text: 'A `rate` counts from the start of the server. `cron` is in UTC unless it has a `timezone`, and weekday 1 is Sunday.',
    appliesTo: mentions(/"schedule":/),
  },
  {
    text: 'Only Node.js, Python and `provided.*` functions run, and never in Docker. A Go program must be built first, and no layer is downloaded. Any other function is named at start and fails alone. Keep `serverless-offline` in `plugins` if you need those.',
    appliesTo: mentions(/"runtime":"(?!nodejs|python|provided)|"image":|"useDocker":true/),
  },
  {
    text: '`customAuthenticationProvider` stops the start, as there is no hapi. Use a Lambda authorizer, the `AUTHORIZER` variable or the `sls-offline-authorizer-override` header.',
    appliesTo: mentions(/"customAuthenticationProvider":/),
  },
  {
    text: 'An add-on that imports `serverless-offline/lambda` needs a package of that name. `migrate --write` makes one in `stagekit-offline/` that leads to this server, and prints the command that installs it.',
    appliesTo: mentions(/"serverless-offline-[\w-]+"/),
  },
];
