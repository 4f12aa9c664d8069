// The AWS SDK drops Node 20 within its major version, and pnpm takes the newest release whatever its `engines` says.
// A cap on the clients would not help, since they take their own parts by open ranges. So the root package names every
// part at the version that the tests ran with, and both npm and pnpm then use that one throughout.
import { readJson } from './workspaces.mjs';

const isOfSdk = (name) => /^@(aws-sdk|smithy)\//.test(name) || name === '@aws/lambda-invoke-store';

/** The SDK's packages among `names`, and all of the SDK that they need, as [name, locked version]. */
export function sdkVersions(names) {
  const { packages } = readJson('package-lock.json');
  const found = new Set(names.filter(isOfSdk));
  const versions = [];
  for (const name of found) {
    const locked = packages[`node_modules/${name}`];
    // A client that was just added is not locked until the install that follows.
    if (!locked) continue;
    versions.push([name, locked.version]);
    for (const needed of Object.keys(locked.dependencies ?? {}).filter(isOfSdk)) found.add(needed);
  }
  return versions;
}
