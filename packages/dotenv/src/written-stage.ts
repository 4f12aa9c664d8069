// The framework fills in `provider.stage: dev` before plugins load, so only the file can tell whether a user wrote it.
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { valueAt } from '@stagekit/core/internal';
import { parseYaml, cloudFormationSchema } from '@stagekit/core/internal/util/documents';
import { MEGABYTE, readTextFile } from '@stagekit/core/internal/util/files';

function contentOf(path: string): unknown {
  if (/\.(ya?ml|json)$/.test(path)) {
    return parseYaml(readTextFile(path, { maxBytes: 10 * MEGABYTE }) ?? '', path, cloudFormationSchema);
  }
  // The framework has loaded it already, and works on a copy.
  const exported: unknown = createRequire(path)(path);
  return valueAt(exported, 'default') ?? exported;
}

export function isStageWritten(dir: string, configurationFilename: string): boolean {
  let provider = valueAt(contentOf(resolve(dir, configurationFilename)), 'provider');
  const included = typeof provider === 'string' && /^\$\{file\(['"]?([^$'")]+)['"]?\)(?::([\w.-]+))?\}$/.exec(provider);
  if (included) provider = valueAt(contentOf(resolve(dir, included[1] ?? '')), ...(included[2]?.split('.') ?? []));
  return typeof valueAt(provider, 'stage') === 'string';
}
