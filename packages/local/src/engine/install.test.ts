import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findMoto } from './install';

jest.mock('node:child_process', () => ({
  execFile: (command: string, _args: string[], _options: object, done: (error: object) => void) =>
    done(command === 'uv' ? new Error('Command failed\nNo network') : { code: 'ENOENT' }),
}));

test('when no installer works, the error says why for each, and how to go on', async () => {
  const cache = mkdtempSync(join(tmpdir(), 'stagekit-'));
  const environment = jest.replaceProperty(process, 'env', { XDG_CACHE_HOME: cache });
  try {
    await expect(findMoto(() => undefined)).rejects.toThrow(
      /conda: it is not on the PATH[^]*uv: No network[^]*set MOTO_SERVER/,
    );
  } finally {
    environment.restore();
    rmSync(cache, { recursive: true });
  }
});
