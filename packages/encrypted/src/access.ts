// Whether the functions can open what they are given: grants for the roles that plugins make, and warnings for the rest.
import { valueAt, type Serverless } from '@stagekit/core/internal';
import { firstNames, groupBy } from '@stagekit/core/internal/util/lists';
import { secretNamesOf } from '@stagekit/runtime/internal/open-variables';
import type { Config } from './config.js';
import type { FoundSealedFile } from './file/sealed-files.js';
import { addStatements, statementsFor } from './role.js';
import { functionsIn, grantTo, missingStatements } from './template-roles.js';
import { isTransparent } from './transparent/runtimes.js';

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
  // With `transparent`, each role gets what its own functions need, once the template shows which those are.
  const statements = statementsFor(keyArn, config.encryption.transparent ? [] : Object.values(config.encryption.live));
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
  const outside: { key: string; statements: string }[] = [];
  for (const { id, roleId, manifest } of functionsIn(resources)) {
    const key = functionKeys.get(id);
    if (key === undefined) continue;
    const hasCiphertext = manifest !== undefined && secretNamesOf(manifest).length > 0;
    const isWrapped = isTransparent(config, key);
    const getsKey =
      isWrapped && hasCiphertext ? true : config.kmsKeyAddRoleStatement && (hasCiphertext || sealedFiles.length > 0);
    const statements = statementsFor(getsKey ? await input.keyArn() : undefined, Object.values(manifest?.live ?? {}));
    const role = roleId === undefined ? undefined : resources[roleId];
    if (roleId === undefined || !role) {
      if (config.encryption.transparent && statements.length > 0)
        outside.push({ key, statements: JSON.stringify(statements) });
      continue;
    }
    // Without `transparent`, the framework's role has its grants already, and one that the user wrote is left as it is.
    const isPluginsRole =
      roleId !== naming.getRoleLogicalId() && valueAt(service.resources, 'Resources', roleId, 'Type') === undefined;
    if (config.encryption.transparent || isPluginsRole) grantTo(role, statements);
    const needed = hasCiphertext ? statementsFor(await input.keyArn(), []) : [];
    if (missingStatements(roleId, resources, needed).length > 0) unable.push({ key, roleId });
  }
  for (const [statements, functions] of groupBy(outside, (one) => one.statements)) {
    const keys = functions.map(({ key }) => key);
    input.warn(
      `The role of ${firstNames(keys, MOST_NAMED)} is outside the stack. To read the secrets it needs: ${statements}`,
    );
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
