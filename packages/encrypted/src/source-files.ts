// The files that secrets were taken from.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, extname, join, relative, resolve } from 'node:path';
import type { Serverless } from '@stagekit/core/internal';
import { keepOutOfZips } from '@stagekit/core/internal/packaging/patterns';
import { textOf } from '@stagekit/runtime/internal/formats';
import { LARGEST_SEARCHED_BYTES, type Detector } from './leaks.js';

const isCode = (path: string): boolean => /^\.[cm]?[jt]s$/.test(extname(path));

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

const envFiles = (serviceDir: string): string[] =>
  namesIn(serviceDir)
    .filter((name) => /^\.env(\.|rc$|$)|\.env$/.test(name) && !isCode(name))
    .map((name) => join(serviceDir, name));

/** The data files that `${file(…)}` can mean in a configuration. A variable in a file's name matches any text. */
function includedFiles(serviceDir: string, configuration: string): string[] {
  const paths = Array.from(configuration.matchAll(/\bfile\(([^()\n]+)\)/g), ([, path = '']) =>
    resolve(
      serviceDir,
      path
        .trim()
        .replace(/^["']|["']$/g, '')
        .replace(/\$\{.*\}/, '*'),
    ),
  );
  return [...new Set(paths)].flatMap((path) => {
    const [start = '', end] = basename(path).split('*');
    if (isCode(path)) return [];
    return namesIn(dirname(path))
      .filter((name) => (end === undefined ? name === start : name.startsWith(start) && name.endsWith(end)))
      .map((name) => join(dirname(path), name));
  });
}

/** A file that the configuration takes a secret from would otherwise ship beside its ciphertext. Dotenv sees to its own. */
export function keepSourcesOutOfZips(
  serverless: Serverless,
  secretsIn: Detector,
  dotenvFiles: ReadonlySet<string>,
  warn: (message: string) => void,
): void {
  const { serviceDir, configurationFilename } = serverless;
  const configuration = readFileSync(resolve(serviceDir, configurationFilename), 'utf8');
  for (const path of new Set([...includedFiles(serviceDir, configuration), ...envFiles(serviceDir)])) {
    if (dotenvFiles.has(path)) continue;
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats?.isFile() || stats.size > LARGEST_SEARCHED_BYTES) continue;
    const names = secretsIn(textOf(readFileSync(path))).join(', ');
    if (!names) continue;
    keepOutOfZips(serverless, [path]);
    warn(
      `${relative(serviceDir, path)} holds the text of ${names}, so it stays out of the zip. To ship it, use custom.encryption.allowPlain.`,
    );
  }
}
