import { isRecord, messageOf, StagekitError, valueAt } from '@stagekit/core/internal';
import type { ValidateFunction } from 'ajv';
import Ajv from 'ajv-draft-04';
import { parseJson, refusal, type Refusal } from '../../events/reply.js';
import { headerOf, mediaTypeOf, queryPairs, type HttpRequest } from '../../events/request.js';
import type { ServerSetup } from '../setup.js';
import type { RestRoute } from './routes.js';

/** A route's schema may be the name of one under `provider`, and either may be wrapped with a name or be JSON text. */
function schemaOf({ service }: ServerSetup, written: unknown): unknown {
  const shared = typeof written === 'string' && valueAt(service.provider, 'apiGateway', 'request', 'schemas', written);
  const model = shared || written;
  const schema = valueAt(model, 'schema') ?? model;
  return typeof schema === 'string' ? parseJson(schema) : schema;
}

function compile(setup: ServerSetup, { label }: RestRoute, type: string, written: unknown): ValidateFunction {
  try {
    const schema = schemaOf(setup, written);
    if (!isRecord(schema)) throw new Error('it is no schema, nor a name under provider.apiGateway.request.schemas');
    // API Gateway reads every model as draft 4, whatever it declares.
    const { $schema, ...rules } = schema;
    return new Ajv({ strict: false, validateFormats: false, unicodeRegExp: false }).compile(rules);
  } catch (cause) {
    const message = `request.schemas."${type}" of ${label} cannot be used as JSON Schema draft 4: ${messageOf(cause)}`;
    throw new StagekitError('OFFLINE_INVALID_SCHEMA', message, { cause });
  }
}

/** A GatewayResponse puts the details into JSON text as they are, so they are escaped for that. */
const invalidBody = (fault: string): Refusal =>
  refusal(400, 'Invalid request body', `${fault}.`).as('BAD_REQUEST_BODY', `[${JSON.stringify(fault).slice(1, -1)}]`);

const requiredIn = (parameters: Record<string, boolean | { required?: boolean }> = {}): string[] =>
  Object.entries(parameters).flatMap(([name, rule]) =>
    (isRecord(rule) ? (rule.required ?? true) : rule) ? [name] : [],
  );

/** A function that refuses a request without the route's required parameters, or with a body against its schema. */
export function validatorOf(setup: ServerSetup, route: RestRoute): (request: HttpRequest) => void {
  const { parameters, schemas = {} } = route.request ?? {};
  const checks = new Map(
    Object.entries(schemas).map(([type, one]) => [type.toLowerCase(), compile(setup, route, type, one)]),
  );
  const [headers, queries] = [requiredIn(parameters?.headers), requiredIn(parameters?.querystrings)];
  return (request) => {
    const missing = [
      ...headers.filter((name) => !headerOf(request, name.toLowerCase())),
      ...queries.filter((name) => !queryPairs(request.query).some(([given, value]) => given === name && value)),
    ];
    if (missing.length > 0)
      throw refusal(400, `Missing required request parameters: [${missing.join(', ')}]`).as('BAD_REQUEST_PARAMETERS');
    const check =
      checks.get(mediaTypeOf(headerOf(request, 'content-type')) || 'application/json') ?? checks.get('$default');
    if (!check) return;
    const body = parseJson(request.body.toString());
    if (body === undefined) throw invalidBody('the body is not valid JSON');
    if (check(body)) return;
    const [fault] = check.errors ?? [];
    throw invalidBody(`body${fault?.instancePath ?? ''} ${fault?.message ?? 'is invalid'}`);
  };
}
