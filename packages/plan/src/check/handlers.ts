// Where each of Lambda's runtimes looks for a handler.
import { posix } from 'node:path';

export interface HandlerSearch {
  /** What a message calls the file. */
  name: string;
  /** The paths of which the function's zip needs one. */
  inFunction: string[];
  /** The same for a layer's zip. */
  inLayer: string[];
}

function node(handler: string): HandlerSearch {
  // The module's name ends at the first dot after the last slash, since the export may be nested.
  const module = posix.join(posix.dirname(handler), posix.basename(handler).split('.', 1).join(''));
  const files = ['', '.js', '.mjs', '.cjs', '/index.js', '/package.json'].map((end) => module + end);
  return {
    name: `${module}.js, .mjs or .cjs`,
    inFunction: [...files, ...files.map((file) => `node_modules/${file}`)],
    inLayer: files.map((file) => `nodejs/node_modules/${file}`),
  };
}

function python(handler: string, runtime: string): HandlerSearch {
  const module = handler.replace(/\.[^.]*$/, '').replaceAll('.', '/');
  const files = ['.py', '.pyc', '.so', '/__init__.py', '/__init__.pyc'].map((end) => module + end);
  const folders = ['python', `python/lib/${runtime}/site-packages`];
  return {
    name: `${module}.py`,
    inFunction: files,
    inLayer: folders.flatMap((folder) => files.map((file) => `${folder}/${file}`)),
  };
}

const single = (file: string, layerFolder = ''): HandlerSearch => ({
  name: file,
  inFunction: [file],
  inLayer: [layerFolder + file],
});

/** Undefined where the handler names no file of the zip, as in Java and .NET. */
export function searchFor(written: string, runtime: string): HandlerSearch | undefined {
  if (runtime.startsWith('provided')) return single('bootstrap');
  if (written.startsWith('/')) return undefined;
  const handler = posix.normalize(written);
  if (runtime.startsWith('nodejs')) return node(handler);
  if (runtime.startsWith('python')) return python(handler, runtime);
  if (runtime.startsWith('ruby')) return single(`${handler.split('.', 1).join('')}.rb`, 'ruby/lib/');
  return runtime === 'go1.x' ? single(handler) : undefined;
}
