import { isRecord, valueAt } from '@stagekit/core/internal';
import type { Policy } from './bucket.js';

export const TLS_STATEMENT_ID = 'StagekitEnforceTls';

/** The policy with our statement in it once, or not at all. A policy without statements is none. */
export function withTlsStatement(policy: Policy | null, isWanted: boolean, bucketArn: string): Policy | null {
  const statements = [policy?.Statement ?? []].flat().filter((one) => valueAt(one, 'Sid') !== TLS_STATEMENT_ID);
  if (isWanted) {
    statements.push({
      Sid: TLS_STATEMENT_ID,
      Effect: 'Deny',
      Principal: '*',
      Action: 's3:*',
      Resource: [bucketArn, `${bucketArn}/*`],
      Condition: { Bool: { 'aws:SecureTransport': 'false' } },
    });
  }
  return statements.length === 0 ? null : { ...(policy ?? { Version: '2012-10-17' }), Statement: statements };
}

function canonical(value: unknown, key?: string): string {
  if (Array.isArray(value)) {
    const items = [...new Set(value.map((item) => canonical(item, key)))].sort();
    return items.length === 1 ? items.join('') : `[${items.join()}]`;
  }
  if (isRecord(value)) {
    const entries = Object.entries(value).map(([name, item]) => `${JSON.stringify(name)}:${canonical(item, name)}`);
    return `{${entries.sort().join()}}`;
  }
  return JSON.stringify(key === 'AWS' ? String(value).replace(/^arn:[\w-]+:iam::(\d{12}):root$/, '$1') : String(value));
}

/** S3 gives a policy back respelt: lists reordered or unwrapped, values as text, account ids as ARNs, a Version added. */
export function isSamePolicy(one: Policy | null, other: Policy | null): boolean {
  const spelling = (policy: Policy | null): string => canonical(policy && { Version: '2008-10-17', ...policy });
  return spelling(one) === spelling(other);
}
