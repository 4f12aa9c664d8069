import { didYouMean, StagekitError, valueAt } from '@stagekit/core/internal';
import type { ServerSetup } from '../setup.js';

export interface AuthorizerReference {
  name?: string;
  type?: string;
  arn?: unknown;
  authorizerId?: unknown;
}

/** The written form of an authorizer, which may be a function's key, an ARN or `aws_iam`, as an object. */
export function authorizerObject<Written extends AuthorizerReference>(written: string | Written): Partial<Written> {
  if (typeof written !== 'string') return written;
  if (written.toLowerCase() === 'aws_iam') return { type: written } as Written;
  return (written.includes(':') ? { arn: written } : { name: written }) as Written;
}

/** The key of the authorizer's function. If it is not one of this service, the user is told that the route is open. */
export function localAuthorizer(
  setup: ServerSetup,
  authorizer: AuthorizerReference,
  route: string,
): string | undefined {
  const { name, type = '', arn, authorizerId } = authorizer;
  if (name === undefined || arn || authorizerId || type.toLowerCase() === 'aws_iam') {
    setup.notice(`${route} is open: its authorizer is not a function of this service. AUTHORIZER can stand in for it.`);
    return undefined;
  }
  const { functions } = setup.service;
  if (valueAt(functions, name)) return name;
  const message = `The authorizer of ${route} is "${name}", which is not under functions.`;
  throw new StagekitError('OFFLINE_UNKNOWN_AUTHORIZER', message + didYouMean(name, Object.keys(functions)));
}
