import { valueAt } from '@stagekit/core/internal';
import { refusal } from '../../events/reply.js';
import { headerOf } from '../../events/request.js';
import { requestAuthorizerEvent, restContext, type Caller, type Routed } from '../../events/rest.js';
import { apiKeysOf } from '../auth/api-keys.js';
import { restClaims } from '../auth/claims.js';
import { iamCallerOf } from '../auth/iam.js';
import { authorizerOverride, claimsOf, executeArn, identitiesOf } from '../auth/identity.js';
import { flatContext, LambdaAuthorizer } from '../auth/lambda-authorizer.js';
import { authorizerObject, localAuthorizer } from '../auth/local-authorizer.js';
import { commaList, type ServerSetup } from '../setup.js';
import { javaPattern } from './java.js';
import type { RestAuthorizer, RestRoute } from './routes.js';

interface Admission {
  authorizer?: unknown;
  usageIdentifierKey?: string;
  iam?: Caller['iam'];
}
type Admit = (routed: Routed) => Admission | Promise<Admission>;

/** Authorizers and API keys. Routes that name the same authorizer share its cache. */
export class RestAccess {
  readonly #setup: ServerSetup;
  readonly #authorizers = new Map<string, LambdaAuthorizer>();
  #keys?: Set<string>;

  constructor(setup: ServerSetup) {
    this.#setup = setup;
  }

  /** A function that refuses a request, or tells who its caller is. */
  guardOf(route: RestRoute): (routed: Routed) => Promise<Caller> {
    const { options, service } = this.#setup;
    const admit = this.#admitterOf(route);
    const keys = route.private && !options.noAuth ? (this.#keys ??= apiKeysOf(this.#setup)) : undefined;
    const source = valueAt(service.provider, 'apiGateway', 'apiKeySourceType');
    const isFromAuthorizer = typeof source === 'string' && source.toUpperCase() === 'AUTHORIZER';
    const place = isFromAuthorizer ? "the authorizer's usageIdentifierKey" : 'the header x-api-key';
    return async (routed) => {
      const { authorizer, usageIdentifierKey, iam } = await admit(routed);
      const apiKey = isFromAuthorizer ? usageIdentifierKey : headerOf(routed.request, 'x-api-key');
      if (keys && !keys.has(apiKey ?? ''))
        throw refusal(403, 'Forbidden', `${place} holds no valid API key.`).as('INVALID_API_KEY');
      return { authorizer: authorizerOverride(this.#setup, routed.request) ?? authorizer, apiKey, iam };
    };
  }

  #admitterOf({ authorizer: written, label }: RestRoute): Admit {
    const { options, overrides } = this.#setup;
    const principalId = overrides.PRINCIPAL_ID;
    if (!written) return () => ({ authorizer: principalId && { principalId } });
    const authorizer = authorizerObject(written);
    const functionKey = options.noAuth ? undefined : localAuthorizer(this.#setup, authorizer, label);
    if (functionKey !== undefined) return this.#lambdaAdmitter(functionKey, authorizer, label);
    const isSigned = authorizer.type?.toLowerCase() === 'aws_iam';
    return ({ request }) => {
      const claims = claimsOf(headerOf(request, 'authorization'));
      const context = { principalId: principalId ?? 'offline', claims: claims && restClaims(claims) };
      return { authorizer: context, iam: isSigned ? iamCallerOf(request) : undefined };
    };
  }

  #lambdaAdmitter(functionKey: string, settings: RestAuthorizer, label: string): Admit {
    const ttlSeconds = Number(settings.resultTtlInSeconds ?? 300);
    const isRequest = settings.type?.toUpperCase() === 'REQUEST';
    const fallback = isRequest && ttlSeconds === 0 ? '' : 'method.request.header.Authorization';
    const sources = commaList(settings.identitySource ?? fallback);
    const expression = isRequest ? undefined : settings.identityValidationExpression;
    const validation = expression ? javaPattern(expression, `identityValidationExpression of ${label}`) : undefined;

    const id = JSON.stringify([functionKey, isRequest, sources, ttlSeconds]);
    const authorizer = this.#authorizers.get(id) ?? new LambdaAuthorizer(this.#setup, { functionKey, ttlSeconds });
    this.#authorizers.set(id, authorizer);

    return async (routed) => {
      const { request, stage } = routed;
      // API Gateway insists on a REQUEST authorizer's sources only when they are the key of its cache.
      const required = isRequest && ttlSeconds === 0 ? [] : sources;
      const identities = identitiesOf(required, request, () => restContext(routed, {}));
      const [token = ''] = identities;
      if (validation?.test(token) === false) {
        throw refusal(401, 'Unauthorized', 'the token does not match identityValidationExpression.');
      }
      const methodArn = executeArn(this.#setup.deployment, stage, request.method + request.path);
      const grant = await authorizer.authorize(methodArn, identities, () =>
        isRequest ? requestAuthorizerEvent(routed, methodArn) : { type: 'TOKEN', authorizationToken: token, methodArn },
      );
      return { authorizer: flatContext(grant), usageIdentifierKey: grant.usageIdentifierKey };
    };
  }
}
