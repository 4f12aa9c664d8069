// Puts the wrapper into the zips of the functions that have secrets, and makes it their handler.
import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { messageOf, StagekitError, type Serverless } from '@stagekit/core/internal';
import { addToZip } from '@stagekit/core/internal/packaging/add-to-zip';
import { artifactOf } from '@stagekit/core/internal/packaging/finished-zips';
import { writeFileAtomically } from '@stagekit/core/internal/util/files';
import { groupBy } from '@stagekit/core/internal/util/lists';
import { languageOf, type Language } from './runtimes.js';

const FOLDER = '_stagekit';
const RUNTIME_FOLDER = dirname(require.resolve('@stagekit/runtime/internal/manifest'));

const NODE_MODULES = [
  ...['aws', 'box', 'cache', 'calls', 'envelope', 'errors', 'inline', 'live', 'live-source', 'manifest'],
  ...['open-variables', 'signature', 'signed-services', 'wrapper/load-handler', 'wrapper/node', 'wrapper/older-node'],
];

interface Wrapper {
  /** Files of the runtime package. */
  shared: string[];
  entry: (name: string, handler: string) => Record<string, string>;
}

// JSON's spelling of a text is valid in both languages.
const WRAPPERS: Record<Language, Wrapper> = {
  node: {
    shared: NODE_MODULES.map((name) => `${name}.js`),
    // An ES module, so that it can await the secrets before the runtime looks at the handler.
    entry: (name, handler) => ({
      'package.json': '{ "type": "commonjs" }\n',
      [`${name}.mjs`]: [
        "import { fileURLToPath } from 'node:url';",
        "import wrapper from './wrapper/node.js';",
        `export const handler = await wrapper.wrap(fileURLToPath(new URL('..', import.meta.url)), ${JSON.stringify(handler)});\n`,
      ].join('\n'),
    }),
  },
  python: {
    shared: ['wrapper/wrapper.py'],
    entry: (name, handler) => ({
      [`${name}.py`]: `from ${FOLDER}.wrapper.wrapper import wrap\n\nhandler = wrap(${JSON.stringify(handler)})\n`,
    }),
  },
};

/** Named after the handler behind it, so that a change of that handler shows in the function's settings. */
const entryNameOf = (handler: string): string =>
  `handler_${createHash('sha256').update(handler).digest('hex').slice(0, 12)}`;

export const wrapperHandlerOf = (handler: string): string => `${FOLDER}/${entryNameOf(handler)}.handler`;

export const isWrapperHandler = (handler: unknown): boolean => String(handler).startsWith(`${FOLDER}/handler_`);

async function filesFor({ service }: Serverless, keys: string[]): Promise<Record<string, Buffer>> {
  const files = new Map<string, Buffer>();
  for (const key of keys) {
    const { shared, entry } = WRAPPERS[languageOf(service, key)];
    const handler = service.functions[key]?.handler ?? '';
    for (const name of shared.filter((one) => !files.has(one)))
      files.set(name, await readFile(join(RUNTIME_FOLDER, name)));
    for (const [name, text] of Object.entries(entry(entryNameOf(handler), handler))) files.set(name, Buffer.from(text));
  }
  return Object.fromEntries(
    [...files].sort(([a], [b]) => (a < b ? -1 : 1)).map(([name, bytes]) => [`${FOLDER}/${name}`, bytes]),
  );
}

/** A ready-made artifact is the user's file, so the service is pointed at a copy. */
function writablePath(serverless: Serverless, artifact: string): string {
  const { service, serviceDir } = serverless;
  if (dirname(artifact) === join(serviceDir, '.serverless')) return artifact;
  // The host uploads a zip under its base name, which two folders can share.
  const place = createHash('sha256').update(artifact.replace(serviceDir, '')).digest('hex').slice(0, 6);
  const copy = `.serverless/${basename(artifact, '.zip')}-${place}.zip`;
  // Each function gets the path as its own, since `deploy --package` restores the functions and not `package`.
  for (const [key, definition] of Object.entries(service.functions)) {
    if (definition.image || artifactOf(serverless, key) !== artifact) continue;
    definition.package = { ...definition.package, artifact: copy };
  }
  const shared = service.package.artifact;
  if (shared && resolve(serviceDir, shared) === artifact) service.package.artifact = copy;
  return join(serviceDir, copy);
}

/** Call it when the zips are finished, and before the host takes their hashes. */
export async function wrapFunctions(serverless: Serverless, keys: string[]): Promise<void> {
  for (const [artifact, sharing] of groupBy(keys, (key) => artifactOf(serverless, key))) {
    const files = await filesFor(serverless, sharing);
    let zip: Buffer;
    try {
      zip = addToZip(await readFile(artifact), files);
    } catch (cause) {
      const message = `The wrapper of ${sharing.join(', ')} cannot be added to ${basename(artifact)}: ${messageOf(cause)}.`;
      throw new StagekitError('TRANSPARENT_UNSUPPORTED', `${message} See custom.encryption.except.`, { cause });
    }
    await writeFileAtomically(writablePath(serverless, artifact), zip);
  }
  for (const definition of keys.map((key) => serverless.service.functions[key])) {
    if (definition) definition.handler = wrapperHandlerOf(definition.handler ?? '');
  }
}
