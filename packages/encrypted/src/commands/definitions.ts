// The subcommands of `secrets`, as both the framework and the `serverless-stagekit` command offer them.
import type { Command, CommandOption } from '@stagekit/core/internal';

const text = (usage: string): CommandOption => ({ usage, type: 'string', required: true });

const name = { ...text("The secret's name"), shortcut: 'n' };
const path = text('The file, relative to the service');

/** Outside the framework, the required options can also be given as plain arguments, in this order. */
export const SUBCOMMANDS = {
  set: { usage: 'Stores a secret, read from a hidden prompt or stdin', options: { name } },
  get: { usage: 'Prints a secret', options: { name } },
  list: { usage: "Prints the secrets' names" },
  remove: { usage: 'Removes a secret', options: { name } },
  edit: { usage: 'Opens the values in $EDITOR' },
  import: {
    usage: 'Stores the values of an env, JSON or YAML file',
    options: { path: text('The file, or - for stdin') },
  },
  diff: {
    usage: 'Names the secrets that differ from those of another stage',
    options: { with: text('The other stage') },
  },
  copy: { usage: 'Copies a secret to another stage', options: { name, to: text('The other stage') } },
  keygen: { usage: 'Prints a new age identity and its public key' },
  grant: { usage: 'Lets a further key open the file', options: { to: text('An age public key, or a KMS key') } },
  revoke: {
    usage: 'Takes a key away, and makes a new data key',
    options: { from: text('An age public key, or a KMS key') },
  },
  recipients: { usage: 'Prints the keys that open the file' },
  rotate: {
    usage: 'Encrypts the secrets file with a new data key',
    options: { key: { usage: 'The KMS key to move to; by default custom.kmsKeyId', type: 'string' } },
  },
  'git-setup': { usage: "Installs git's merge and diff drivers for secrets files" },
  seal: { usage: 'Encrypts a whole file as FILE.enc', options: { path } },
  unseal: {
    usage: 'Restores a file from FILE.enc',
    options: { path, overwrite: { usage: 'Replace a plain file that differs', type: 'boolean' } },
  },
} satisfies Record<string, Command>;

export type Subcommand = keyof typeof SUBCOMMANDS;
