// Whether the functions can open what they are given: grants for the roles that plugins make, and warnings for the rest.
import { valueAt, type Serverless } from '@stagekit/core/internal';
import { firstNames, groupBy } from '@stagekit/core/internal/util/lists';
import type { Config } from './config.js';
import type { FoundSealedFile } from './file/sealed-files.js';
import { addStatements, statementsFor } from './role.js';
import { functionsIn, grantTo, missingStatements } from './template-roles.js';

const MOST_NAMED = 10;

export interface AccessInput {
  serverless: Serverless;
  config: Config;
  /** The stage's key. Asking for it makes it. */
  keyArn: () => Promise<string>;
  warn: (message: string) => void;
}

/** Before the framework makes its role. */
export async function grantToProviderRole(input: AccessInput, sealedFiles: FoundSealedFile[]): Promise<void> {
  const { serverless, config, warn } = input;
  const keyArn = config.kmsKeyAddRoleStatement ? await input.keyArn() : undefined;
  const statements = statementsFor(keyArn, Object.values(config.encryption.live));
  if (statements.length === 0) return;
  const others = addStatements(serverless.service, statements);
  if (others.length > 0) {
    warn(
      `A custom role (${others.join(', ')}) is left as it is. To read the secrets it needs: ${JSON.stringify(statements)}`,
    );
  }
  for (const { name, kmsKey } of sealedFiles) {
    if (keyArn === undefined || kmsKey === undefined || kmsKey === keyArn) continue;
    warn(
      `${name} is sealed with ${kmsKey}, not with this stage's key. A function that reads it needs kms:Decrypt on that key.`,
    );
  }
}

/** Once every role is in the template, and before a plugin can move one into a nested stack. */
export async function grantToTemplateRoles(input: AccessInput, sealedFiles: FoundSealedFile[]): Promise<void> {
  const { serverless, config } = input;
  const { service } = serverless;
  const resources = service.provider.compiledCloudFormationTemplate?.Resources ?? {};
  const { naming } = serverless.getProvider('aws');
  const functionKeys = new Map(Object.keys(service.functions).map((key) => [naming.getLambdaLogicalId(key), key]));
  const unable: { key: string; roleId: string }[] = [];
  for (const { id, roleId, manifest } of functionsIn(resources)) {
    if (roleId === undefined || !functionKeys.has(id)) continue;
    const role = resources[roleId];
    const hasCiphertext = (manifest?.names.length ?? 0) > 0;
    const needsKey = hasCiphertext || (sealedFiles.length > 0 && config.kmsKeyAddRoleStatement);
    const keyArn = needsKey ? await input.keyArn() : undefined;
    const isWrittenByUser = valueAt(service.resources, 'Resources', roleId, 'Type') !== undefined;
    // The framework's own role has its grants from the provider's statements.
    if (role && !isWrittenByUser && roleId !== naming.getRoleLogicalId()) {
      const live = Object.values(manifest?.live ?? {});
      grantTo(role, statementsFor(config.kmsKeyAddRoleStatement ? keyArn : undefined, live));
    }
    const missing = hasCiphertext ? missingStatements(roleId, resources, statementsFor(keyArn, [])) : [];
    if (missing.length > 0) unable.push({ key: functionKeys.get(id) ?? id, roleId });
  }
  // Written out, it says that the key's own policy admits the roles. Set, the custom roles are named already.
  if (valueAt(service.custom, 'kmsKeyAddRoleStatement') !== undefined) return;
  for (const [roleId, functions] of groupBy(unable, (one) => one.roleId)) {
    const keys = functions.map(({ key }) => key);
    input.warn(
      `The role ${roleId} cannot open the secrets of ${firstNames(keys, MOST_NAMED)}: it lacks kms:Decrypt on ` +
        `${await input.keyArn()}. Set custom.kmsKeyAddRoleStatement to true, or to false if the key's own policy admits the role.`,
    );
  }
}
