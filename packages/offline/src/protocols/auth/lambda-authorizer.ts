import { isRecord } from '@stagekit/core/internal';
import { parseJson, refusal, type Refusal } from '../../events/reply.js';
import type { ServerSetup } from '../setup.js';
import { policyAllows } from './policy.js';

export interface AuthorizerSettings {
  functionKey: string;
  ttlSeconds: number;
  /** Whether it answers `isAuthorized`, and not with a policy. */
  isSimple?: boolean;
  /** An HTTP API takes any context and words its refusals in its own way. */
  isHttpApi?: boolean;
}

export interface Grant {
  principalId?: string;
  context: Record<string, unknown>;
  usageIdentifierKey?: string;
}

type Verdict = Record<string, unknown>;

const MAX_CACHED = 10_000;

function faultIn(verdict: unknown, { isSimple, isHttpApi }: AuthorizerSettings): string | undefined {
  if (!isRecord(verdict)) return 'is not an object';
  if (isSimple) return typeof verdict.isAuthorized === 'boolean' ? undefined : 'has no isAuthorized of true or false';
  if (!isRecord(verdict.policyDocument) || !verdict.policyDocument.Statement) return 'has no policyDocument';
  const context = verdict.context ?? {};
  if (!isRecord(context)) return 'has a context that is not an object';
  const nested = Object.keys(context).find((key) => typeof context[key] === 'object' && context[key] !== null);
  return nested === undefined || isHttpApi ? undefined : `has an object or list in context.${nested}`;
}

/** `requestContext.authorizer` of a REST or WebSocket API, where every value of the context becomes text. */
export function flatContext({ principalId, context }: Grant): Record<string, unknown> {
  const entries = Object.entries(context).filter(([, value]) => value !== null);
  const texts = Object.fromEntries(entries.map(([key, value]) => [key, String(value)]));
  return { ...texts, principalId, integrationLatency: 0 };
}

/** A Lambda authorizer, with its cache. */
export class LambdaAuthorizer {
  readonly #setup: ServerSetup;
  readonly #settings: AuthorizerSettings;
  readonly #cache = new Map<string, { verdict: Verdict; until: number; version: unknown }>();

  constructor(setup: ServerSetup, settings: AuthorizerSettings) {
    this.#setup = setup;
    this.#settings = settings;
  }

  /** A cached policy is judged again for each request, as on AWS. It lasts only while the authorizer's code does. */
  async authorize(arn: string, identities: string[], event: () => object): Promise<Grant> {
    const { functionKey, isSimple, isHttpApi } = this.#settings;
    const verdict = await this.#verdictFor(JSON.stringify(identities), event);
    if (!(isSimple ? verdict.isAuthorized : policyAllows(verdict.policyDocument, arn))) {
      const message = isHttpApi ? 'Forbidden' : 'User is not authorized to access this resource';
      throw refusal(403, message, `the authorizer "${functionKey}" does not allow ${arn}.`).as('ACCESS_DENIED');
    }
    const { principalId, context, usageIdentifierKey } = verdict;
    return {
      principalId: typeof principalId === 'string' || typeof principalId === 'number' ? String(principalId) : undefined,
      context: isRecord(context) ? context : {},
      usageIdentifierKey: typeof usageIdentifierKey === 'string' ? usageIdentifierKey : undefined,
    };
  }

  async #verdictFor(key: string, event: () => object): Promise<Verdict> {
    const { functionKey, ttlSeconds } = this.#settings;
    if (ttlSeconds <= 0) return this.#ask(event());
    const version = await this.#setup.fleet.versionOf(functionKey);
    const cached = this.#cache.get(key);
    if (cached && cached.version === version && cached.until > Date.now()) return cached.verdict;
    const verdict = await this.#ask(event());
    if (this.#cache.size >= MAX_CACHED) this.#cache.clear();
    this.#cache.set(key, { verdict, version, until: Date.now() + ttlSeconds * 1000 });
    return verdict;
  }

  async #ask(event: object): Promise<Verdict> {
    const { functionKey, isHttpApi } = this.#settings;
    const broken = (type: string, reason?: string): Refusal =>
      refusal(500, isHttpApi ? 'Internal Server Error' : null, reason).as(type);
    const { json, error } = await this.#setup.fleet.invoke(functionKey, JSON.stringify(event));
    if (error)
      throw error.errorMessage === 'Unauthorized' ? refusal(401, 'Unauthorized') : broken('AUTHORIZER_FAILURE');
    const verdict = parseJson(json);
    if (isHttpApi && isRecord(verdict) && verdict.errorMessage === 'Unauthorized') throw refusal(401, 'Unauthorized');
    const fault = faultIn(verdict, this.#settings);
    if (fault)
      throw broken('AUTHORIZER_CONFIGURATION_ERROR', `the result of the authorizer "${functionKey}" ${fault}.`);
    return verdict as Verdict;
  }
}
