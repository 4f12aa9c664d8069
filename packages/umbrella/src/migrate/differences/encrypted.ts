import { valueAt } from '@stagekit/core/internal';
import type { Difference, InspectedService } from '../difference.js';

const custom = ({ config }: InspectedService, key: string): unknown => valueAt(config, 'custom', key);

export const differences: Difference[] = [
  {
    text: 'A function with secrets gets one more variable, `STAGEKIT_SECRETS`, which lists their names. The secrets themselves are still plain KMS blobs, so handlers need no change.',
  },
  {
    text: 'Packaging fails when the text of a secret (8 characters or more) also stands elsewhere in the template, the state file or a zip. List the secret in `custom.encryption.allowPlain` to ship it anyway.',
  },
  {
    text: 'An unchanged secret keeps its ciphertext, so a deploy with no change is skipped. This takes `kms:Decrypt` and `cloudformation:GetTemplate`; without them each deploy encrypts anew.',
  },
  {
    text: 'A new key has rotation on, so making one takes `kms:EnableKeyRotation`. A key that is disabled, awaiting deletion or denied is an error.',
  },
  {
    text: "A new key gets KMS's default policy, which admits only your account. An existing key keeps its policy: check it for `Principal: '*'`, which lets anyone encrypt.",
    appliesTo: (service) => !custom(service, 'kmsKeyPolicy'),
  },
  {
    text: '`kmsKeyAddRoleStatement` also works with `provider.iam.role.statements`, and warns when a custom role keeps it from working.',
    appliesTo: (service) => Boolean(custom(service, 'kmsKeyAddRoleStatement')),
  },
  {
    text: '`invoke local`, `offline` and `export-env` get ciphertext, as the deployed function does. `custom.encryption.local: plain` gives them the plaintext.',
  },
  { text: '`print` shows `<encrypted>` in place of a secret.' },
  {
    text: 'An env file, or a data file that `${file(…)}` reads, stays out of the zip when it holds a secret, unless that secret is in `custom.encryption.allowPlain`.',
    appliesTo: ({ config }) => valueAt(config, 'custom', 'encrypted') !== undefined,
  },
];
