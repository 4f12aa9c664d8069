import { messageOf, nameOf, StagekitError } from '../util/errors.js';
import { valueAt } from '../util/values.js';

export const httpStatusOf = (error: unknown): number | undefined =>
  valueAt(error, '$metadata', 'httpStatusCode') as number | undefined;

const BAD_CREDENTIALS =
  /^(CredentialsError|CredentialsProviderError|ExpiredToken|InvalidAccessKeyId|InvalidClientTokenId|InvalidSignature|SignatureDoesNotMatch|UnrecognizedClient)/;

export function isDenied(error: unknown): boolean {
  const name = nameOf(error) ?? '';
  if (BAD_CREDENTIALS.test(name)) return false;
  return /^(AccessDenied|AuthorizationError|UnauthorizedOperation)/.test(name) || httpStatusOf(error) === 403;
}

/** Words a failed call. `action` is its IAM action, and `subject` what it was for, as in `bucket "shop"`. */
export function awsFailure(error: unknown, action: string, subject: string): StagekitError {
  if (error instanceof StagekitError) return error;
  const name = nameOf(error) ?? 'Error';
  const reason = `${name}: ${messageOf(error)}`;
  const fail = (code: string, message: string): StagekitError => new StagekitError(code, message, { cause: error });
  if (BAD_CREDENTIALS.test(name)) {
    return fail(
      'AWS_CREDENTIALS',
      `No valid AWS credentials for ${action} on ${subject}. Sign in or renew them. (${reason})`,
    );
  }
  if (isDenied(error)) {
    return fail(
      'AWS_ACCESS_DENIED',
      `Access to ${subject} was denied. Allow ${action} for these credentials. (${reason})`,
    );
  }
  return fail('AWS_CALL_FAILED', `${action} on ${subject} failed. (${reason})`);
}

/** Awaits a call, and words its failure. */
export async function callAws<Result>(action: string, subject: string, call: Promise<Result>): Promise<Result> {
  try {
    return await call;
  } catch (error) {
    throw awsFailure(error, action, subject);
  }
}

/** Awaits a call; an error of one of these names means that the thing is not there. */
export async function unlessMissing<Result>(call: Promise<Result>, ...names: string[]): Promise<Result | undefined> {
  try {
    return await call;
  } catch (error) {
    if (names.includes(nameOf(error) ?? '')) return undefined;
    throw error;
  }
}
