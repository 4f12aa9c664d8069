import { refusal } from '../../events/reply.js';
import { listOf } from '../setup.js';

export interface JwtRules {
  /** Each is left unchecked if only CloudFormation knows it. */
  issuerUrl?: unknown;
  audience?: unknown;
  scopes: string[];
}

type Claims = Record<string, unknown>;

export function scopesOf({ scope, scp }: Claims): string[] {
  return listOf(scope ?? scp).flatMap((item) => (typeof item === 'string' ? item.split(' ').filter(Boolean) : []));
}

function faultIn(claims: Claims, { issuerUrl, audience }: JwtRules, now: number): string | undefined {
  const { exp, nbf, iat, iss, aud, client_id: clientId } = claims;
  if (typeof exp !== 'number' || exp * 1000 <= now) return 'has expired, or has no exp';
  if ([nbf, iat].some((time) => typeof time === 'number' && time * 1000 > now)) return 'is not valid yet';
  if (typeof issuerUrl === 'string' && iss !== issuerUrl) return 'is from another issuer';
  const accepted = listOf(audience);
  const isKnown = !accepted.some((item) => typeof item !== 'string');
  return isKnown && !listOf(aud ?? clientId).some((item) => accepted.includes(item))
    ? 'is for another audience'
    : undefined;
}

/** Refuses a token by the rules of API Gateway, all but the one on its signature. */
export function checkClaims(claims: Claims | undefined, rules: JwtRules, now: number): void {
  const fault = claims ? faultIn(claims, rules, now) : 'is not a JSON Web Token';
  if (!claims || fault) throw refusal(401, 'Unauthorized', `the token ${fault ?? ''}.`);
  if (rules.scopes.length > 0 && !scopesOf(claims).some((scope) => rules.scopes.includes(scope))) {
    throw refusal(403, 'Forbidden', `the token has none of the scopes ${rules.scopes.join(', ')}.`);
  }
}
