// Loaded for its effect, by `node -r` or jest's `setupFiles`. The program's own arguments are passed over.
import { parseArgs } from 'node:util';
import { messageOf, nameOf, StagekitError } from '@stagekit/core/internal';
import { Config } from './config-class.js';

const TEXT = { type: 'string' } as const;

function setEnv(): void {
  const { values } = parseArgs({
    // With `node -e` there is no script's name.
    args: process.argv.slice(1),
    strict: false,
    options: { stage: TEXT, region: TEXT, path: TEXT, force: TEXT, inclcreds: { type: 'boolean' } },
  });
  const [stage, region, path, force] = ['stage', 'region', 'path', 'force'].map((name) => {
    // jest refuses flags that it does not know, and hands none to its workers.
    const value = values[name] ?? (process.env[`STAGEKIT_${name.toUpperCase()}`] || undefined);
    if (typeof value === 'boolean') throw new StagekitError('FLAG_WITHOUT_VALUE', `--${name} needs a value.`);
    return value;
  });
  new Config({ stage, region, path, force }).setEnv({ inclAccessCreds: Boolean(values.inclcreds) });
}

try {
  setEnv();
} catch (error) {
  // Node would bury the message under a stack of our own files.
  if (nameOf(error) === 'ServerlessError') (error as Error).stack = `Error: ${messageOf(error)}`;
  throw error;
}
