import type { SecretsCommand } from './command.js';
import type { Subcommand } from './definitions.js';

/** Each is loaded only when it runs. */
export const COMMANDS: Record<Subcommand, () => Promise<SecretsCommand>> = {
  set: async () => (await import('./values.js')).set,
  get: async () => (await import('./values.js')).get,
  list: async () => (await import('./values.js')).list,
  remove: async () => (await import('./values.js')).remove,
  edit: async () => (await import('./edit.js')).edit,
  import: async () => (await import('./import.js')).importValues,
  diff: async () => (await import('./stages.js')).diff,
  copy: async () => (await import('./stages.js')).copy,
  keygen: async () => (await import('./keys.js')).keygen,
  grant: async () => (await import('./keys.js')).grant,
  revoke: async () => (await import('./keys.js')).revoke,
  recipients: async () => (await import('./keys.js')).recipients,
  rotate: async () => (await import('./keys.js')).rotate,
  'git-setup': async () => (await import('../git/setup.js')).gitSetup,
  seal: async () => (await import('./files.js')).sealCommand,
  unseal: async () => (await import('./files.js')).unsealCommand,
};
