// tsc writes only what it compiles. This puts the packages' Python files beside that, at the same place in dist/.
import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { root, workspaces } from './workspaces.mjs';

for (const { folder } of workspaces()) {
  const from = join(root, 'packages', folder, 'src');
  for (const name of readdirSync(from, { recursive: true })) {
    if (name.endsWith('.py')) cpSync(join(from, name), join(from, '..', 'dist', name));
  }
}
