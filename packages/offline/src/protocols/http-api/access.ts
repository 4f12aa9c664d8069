import { didYouMean, StagekitError, valueAt } from '@stagekit/core/internal';
import { httpApiAuthorizerEvent, type PayloadVersion, type RoutedByKey } from '../../events/http-api.js';
import { headerOf } from '../../events/request.js';
import { restContext } from '../../events/rest.js';
import { httpApiClaims } from '../auth/claims.js';
import { claimsOf, executeArn, identitiesOf } from '../auth/identity.js';
import { checkClaims, scopesOf } from '../auth/jwt.js';
import { LambdaAuthorizer } from '../auth/lambda-authorizer.js';
import { localAuthorizer } from '../auth/local-authorizer.js';
import { listOf, type ServerSetup } from '../setup.js';

export interface RouteAuthorizer {
  name?: string;
  id?: unknown;
  type?: string;
  scopes?: string | string[];
}

interface Definition {
  type?: string;
  identitySource?: string | string[];
  issuerUrl?: unknown;
  audience?: unknown;
  functionName?: string;
  functionArn?: unknown;
  resultTtlInSeconds?: number;
  enableSimpleResponses?: boolean;
  payloadVersion?: string | number;
}

/** Refuses a request, or gives its `requestContext.authorizer` for the route's payload version. */
export type Guard = (routed: RoutedByKey, version: PayloadVersion) => unknown;

export const payloadVersion = (written: unknown): PayloadVersion => (Number(written) === 1 ? '1.0' : '2.0');

function jwtContext(claims: Record<string, unknown> | undefined, version: PayloadVersion): unknown {
  if (!claims) return undefined;
  const scopes = scopesOf(claims);
  const jwt = { claims: httpApiClaims(claims), scopes: scopes.length > 0 ? scopes : null };
  return version === '2.0' ? { jwt } : jwt;
}

/** An open route still shows its handler the claims of a token that came. */
const open: Guard = ({ request }, version) => jwtContext(claimsOf(headerOf(request, 'authorization')), version);

const contextOf = (routed: RoutedByKey) => (): object => ({ ...restContext(routed, {}), routeKey: routed.routeKey });

export class HttpApiAccess {
  readonly #setup: ServerSetup;
  readonly #authorizers = new Map<Definition, LambdaAuthorizer>();

  constructor(setup: ServerSetup) {
    this.#setup = setup;
  }

  guardOf(written: string | RouteAuthorizer | undefined, label: string): Guard {
    const { service, options } = this.#setup;
    if (!written) return () => undefined;
    if (options.noAuth) return open;
    const { name, id, type, scopes } = typeof written === 'string' ? ({ name: written } as RouteAuthorizer) : written;
    if (id || name === undefined) {
      localAuthorizer(this.#setup, { type, authorizerId: id }, label);
      return open;
    }
    const definitions = valueAt(service.provider, 'httpApi', 'authorizers') ?? {};
    const definition = valueAt(definitions, name) as Definition | undefined;
    if (!definition) {
      const message = `The authorizer of ${label} is "${name}", which is not under provider.httpApi.authorizers.`;
      throw new StagekitError('OFFLINE_UNKNOWN_AUTHORIZER', message + didYouMean(name, Object.keys(definitions)));
    }
    if (definition.type === 'request') return this.#lambdaGuard(definition, label);
    return this.#jwtGuard(name, definition, listOf(scopes));
  }

  #jwtGuard(name: string, definition: Definition, scopes: string[]): Guard {
    const { options, notice } = this.#setup;
    if (!options.ignoreJWTSignature) {
      notice(
        `Routes of the JWT authorizer "${name}" are open. To check the claims of tokens, pass --ignoreJWTSignature.`,
      );
      return open;
    }
    if ([definition.issuerUrl, ...listOf(definition.audience)].some((value) => typeof value === 'object')) {
      notice(`The JWT authorizer "${name}" does not check an issuer or audience that only CloudFormation can resolve.`);
    }
    const sources = listOf(definition.identitySource ?? '$request.header.Authorization');
    return (routed, version) => {
      const claims = claimsOf(identitiesOf(sources, routed.request, contextOf(routed))[0]);
      checkClaims(claims, { ...definition, scopes }, routed.request.time);
      return jwtContext(claims, version);
    };
  }

  #lambdaGuard(definition: Definition, label: string): Guard {
    const setup = this.#setup;
    const functionKey = localAuthorizer(setup, { name: definition.functionName, arn: definition.functionArn }, label);
    if (functionKey === undefined) return open;
    const sources = listOf(definition.identitySource);
    const ownVersion = payloadVersion(definition.payloadVersion);
    const settings = {
      functionKey,
      ttlSeconds: sources.length > 0 ? (definition.resultTtlInSeconds ?? 0) : 0,
      isSimple: definition.enableSimpleResponses && ownVersion === '2.0',
      isHttpApi: true,
    };
    const authorizer = this.#authorizers.get(definition) ?? new LambdaAuthorizer(setup, settings);
    this.#authorizers.set(definition, authorizer);
    return async (routed, version) => {
      const { request, stage } = routed;
      const identities = identitiesOf(sources, request, contextOf(routed));
      const arn = executeArn(setup.deployment, stage, request.method + request.path);
      const event = (): object => httpApiAuthorizerEvent(ownVersion, routed, arn, identities);
      const { context, principalId } = await authorizer.authorize(arn, identities, event);
      return version === '2.0' ? { lambda: context } : { ...context, principalId };
    };
  }
}
