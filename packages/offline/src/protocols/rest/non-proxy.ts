// The `lambda` and `mock` integrations, which map the request and the response through templates.
import { basename, dirname, join } from 'node:path';
import { messageOf } from '@stagekit/core/internal';
import { MEGABYTE, readTextFile } from '@stagekit/core/internal/util/files';
import { defaultMappedEvent, parametersOf } from './mapped-event.js';
import { headerPair, parseJson, refusal, type Reply } from '../../events/reply.js';
import { headerOf, isListedType, lastValues, mediaTypeOf, queryPairs, type Pair } from '../../events/request.js';
import { restContext, type Caller, type Routed } from '../../events/rest.js';
import { errorPayload, type Outcome } from '../../functions/outcome.js';
import { exceeds, LAMBDA_ASYNC_PAYLOAD_BYTES } from '../../limits.js';
import { integrate, replyTo } from '../http/integration.js';
import type { ServerSetup } from '../setup.js';
import { binaryTypesOf, gatewayTimeoutOf, type Integration } from './integration.js';
import { integrationResponses, mappedHeaders, selectResponse, type IntegrationResponse } from './responses.js';
import type { RestRoute } from './routes.js';
import { renderTemplate, type TemplateInput } from './velocity.js';

const [JSON_TYPE, FORM_TYPE] = ['application/json', 'application/x-www-form-urlencoded'];
const FAILURES = { failed: refusal(500, 'Internal server error').reply };

interface Template {
  text: string;
  /** What a message calls it. */
  name: string;
}

interface Exchange {
  setup: ServerSetup;
  route: RestRoute;
  routed: Routed;
  caller: Caller;
  context: Record<string, unknown> & { responseOverride: { status?: unknown; header: Record<string, unknown> } };
}

/** The template beside the handler's file. It is read for each request, so that an edit shows at once. */
function templateFile({ setup, route }: Exchange, suffix: string): Template | undefined {
  const { handler } = setup.fleet.describe(route.functionKey);
  const name = join(dirname(handler), basename(handler).replace(/\.[^.]*$/, '') + suffix);
  try {
    const text = readTextFile(join(setup.serviceDir, name), { maxBytes: MEGABYTE, name });
    return text === undefined ? undefined : { text, name };
  } catch (error) {
    throw refusal(500, 'Internal server error', messageOf(error));
  }
}

function render({ routed, context }: Exchange, { text, name }: Template, body: string): string {
  const input: TemplateInput = { body, context, parameters: parametersOf(routed) };
  try {
    return renderTemplate(text, input);
  } catch (error) {
    throw refusal(500, 'Internal server error', `${name} cannot be rendered: ${messageOf(error)}`);
  }
}

function checkedJson(text: string, subject: string): string {
  if (parseJson(text) !== undefined) return text;
  throw refusal(400, 'Could not parse request body into json', `${subject} is not valid JSON.`);
}

function mapRequest(exchange: Exchange): string {
  const { setup, route, routed, caller } = exchange;
  const type = mediaTypeOf(headerOf(routed.request, 'content-type')) || JSON_TYPE;
  const isEncoded = route.request?.contentHandling === 'CONVERT_TO_TEXT' && isListedType(type, binaryTypesOf(setup));
  const body = routed.request.body.toString(isEncoded ? 'base64' : 'utf8');
  const templates = { ...route.requestTemplates, ...route.request?.template };
  const inline = Object.entries(templates).find(([key]) => key.toLowerCase() === type)?.[1];
  const hasDefault = inline === undefined && (type === JSON_TYPE || type === FORM_TYPE);

  const file = hasDefault ? templateFile(exchange, '.req.vm') : undefined;
  const template = inline ? { text: inline, name: `the request template for ${type}` } : file;
  if (template) {
    const event = render(exchange, template, body).trim() || '{}';
    return route.integration === 'MOCK' ? event : checkedJson(event, `the output of ${template.name}`);
  }
  if (hasDefault) {
    const json =
      type === FORM_TYPE ? JSON.stringify(lastValues(queryPairs(body))) : checkedJson(body || '{}', 'the body');
    const claims = typeof route.authorizer === 'object' ? route.authorizer.claims : undefined;
    // The body goes in as text, so that a Python handler gets every digit of a long number.
    return `{"body":${json},${JSON.stringify(defaultMappedEvent(routed, caller, claims ?? [])).slice(1)}`;
  }
  const passThrough = route.request?.passThrough;
  const hasNoTemplates = [JSON_TYPE, FORM_TYPE, ...Object.keys(templates)].every((key) => templates[key] === null);
  if (inline === '' || passThrough === 'WHEN_NO_MATCH' || (passThrough === 'WHEN_NO_TEMPLATES' && hasNoTemplates)) {
    return checkedJson(body || '{}', 'the body');
  }
  throw refusal(415, 'Unsupported Media Type', `the route has no request template for ${type}.`);
}

function mapResponse(exchange: Exchange, response: IntegrationResponse, result: string): Reply {
  const { route, routed, context } = exchange;
  const accepted = mediaTypeOf(headerOf(routed.request, 'accept'));
  const types = Object.keys(response.templates);
  const type = [accepted, JSON_TYPE].find((wanted) => types.includes(wanted)) ?? types[0] ?? JSON_TYPE;
  const inline = response.templates[type];
  const template = inline
    ? { text: inline, name: `the response template for ${type}` }
    : templateFile(exchange, '.res.vm');
  const text = template ? render(exchange, template, result) : result;
  const { status = response.status, header } = context.responseOverride;
  const headers: Pair[] = [
    ['Content-Type', type],
    ...mappedHeaders(response, result, context),
    ...Object.entries(header).map(([name, value]) => headerPair(name, value)),
  ];
  const isBinary = route.response?.contentHandling === 'CONVERT_TO_BINARY' && response.status < 300;
  return {
    status: Number(status),
    headers: [...new Map(headers.map((pair) => [pair[0].toLowerCase(), pair])).values()],
    body: isBinary ? Buffer.from(text, 'base64') : text,
  };
}

function call({ setup, route }: Exchange, event: string): Outcome | Promise<Outcome> {
  if (route.integration === 'MOCK') return { json: '' };
  if (!route.async) return integrate(setup, route.functionKey, event, gatewayTimeoutOf(setup, route));
  if (exceeds(event, LAMBDA_ASYNC_PAYLOAD_BYTES)) {
    throw refusal(413, 'Request Too Long', "the event is over Lambda's limit of 1 MB for asynchronous calls.");
  }
  setup.fleet.invokeAsync(route.functionKey, event);
  return { json: '' };
}

export function nonProxyIntegration(setup: ServerSetup, route: RestRoute): Integration {
  const responses = integrationResponses(route);
  return async (routed, caller) => {
    const overrides = { requestOverride: { header: {}, path: {}, querystring: {} }, responseOverride: { header: {} } };
    const exchange = { setup, route, routed, caller, context: { ...restContext(routed, caller), ...overrides } };
    const event = mapRequest(exchange);
    const called = await call(exchange, event);
    const { json, error } = called;
    const mocked = route.integration === 'MOCK' ? /statusCode"?\s*:\s*(\d+)/.exec(event)?.[1] : undefined;

    const response = selectResponse(responses, error?.errorMessage ?? mocked);
    const outcome = error && called.isThrottled ? called : { json: error ? errorPayload(error) : json };
    const reply = replyTo(outcome, route.functionKey, FAILURES, (result) => mapResponse(exchange, response, result));
    return { ...reply, isMocked: route.integration === 'MOCK' };
  };
}
