// A function's key in S3 is new with every package, so its code is compared by digest.
import { isRecord, valueAt } from '@stagekit/core/internal';
import { UNKNOWN_IMAGE } from '@stagekit/core/internal/host/dry-package';
import type { Account } from '../aws/account.js';
import type { Zip } from '../check/zips.js';
import { asReference } from '../stacks/references.js';
import { FUNCTION, ownIdOf, type FlatStack } from '../stacks/types.js';
import { resourcePath, type Fault } from '../types.js';

/** The digests that the stack's versions state, by their function's logical id. */
function versionDigests({ resources }: FlatStack): Map<string | undefined, unknown> {
  const versions = [...resources.values()].filter(({ Type }) => Type === 'AWS::Lambda::Version');
  return new Map(
    versions.map(({ Properties }) => [asReference(Properties.FunctionName)?.logicalId, Properties.CodeSha256]),
  );
}

/** Writes each function's digest into its `Code` on both sides. Returns a fault for code that cannot be compared. */
export async function markCode(
  before: FlatStack,
  after: FlatStack,
  zips: ReadonlyMap<string, Zip>,
  account: Pick<Account, 'codeDigest'>,
): Promise<Fault[]> {
  const stated = versionDigests(before);
  const faults: Fault[] = [];
  const marks = [...after.resources].map(async ([logicalId, { Type, Properties: next }]) => {
    const old = before.resources.get(logicalId)?.Properties;
    if (Type !== FUNCTION || !old) return;
    if (valueAt(next.Code, 'ImageUri') === UNKNOWN_IMAGE) {
      if (valueAt(old.Code, 'ImageUri') !== undefined) next.Code = old.Code;
      const message = 'A plan builds no image, so it cannot tell whether the code changes.';
      faults.push({
        rule: 'image-not-compared',
        severity: 'warning',
        message,
        path: resourcePath(logicalId, 'Properties', 'Code'),
      });
    }
    const zip = zips.get(ownIdOf(logicalId));
    if (!zip || !isRecord(next.Code) || typeof old.FunctionName !== 'string') return;
    // The digest alone counts: the same zip under another name or in another bucket is the same code.
    next.Code = zip.digest;
    old.Code = stated.get(logicalId) ?? (await account.codeDigest(old.FunctionName));
  });
  await Promise.all(marks);
  return faults;
}
