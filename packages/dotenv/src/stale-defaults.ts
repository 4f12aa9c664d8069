// Without the early loader, `${env:NAME, 'default'}` has become its default before any plugin can set NAME.
import { relative, resolve } from 'node:path';
import { ownListing, type Serverless } from '@stagekit/core/internal';
import { MEGABYTE, readTextFile } from '@stagekit/core/internal/util/files';
import type { Loaded } from './loader.js';

const WITH_FALLBACK = /(?:\$\{|,\s*)env:\s*([\w.-]+)\s*(?=,(?!\s*dotenv[:(]))/g;
const INCLUDE = /file\(\s*['"]?([^$'"()]+\.(?:ya?ml|json|[cm]?js))['"]?\s*\)/g;
const STAGE = /\$\{(?:sls:stage|opt:stage|self:provider\.stage|self:custom\.stage)[^{}]*\}/g;

function linesOf(path: string): string[] {
  try {
    return readTextFile(path, { maxBytes: 10 * MEGABYTE })?.split('\n') ?? [];
  } catch {
    // It is the framework's file to complain about.
    return [];
  }
}

export function staleDefaults(
  serverless: Serverless,
  { variables, seenByHost }: Loaded,
  stage: string,
): string | undefined {
  const cameLate = (name: string): boolean => variables.has(name) && !Object.hasOwn(seenByHost, name);
  if (![...variables.keys()].some(cameLate)) return undefined;
  const { serviceDir, configurationFilename, service } = serverless;
  const places: string[] = [];
  const paths = new Set([resolve(serviceDir, configurationFilename)]);
  for (const path of paths) {
    linesOf(path).forEach((line, index) => {
      if (!line.includes('${') || /^\s*(#|\/\/)/.test(line)) return;
      for (const [, file = ''] of line.replace(STAGE, () => stage).matchAll(INCLUDE))
        paths.add(resolve(serviceDir, file));
      for (const [, name = ''] of line.matchAll(WITH_FALLBACK)) {
        if (cameLate(name)) places.push(`  - ${name} at ${relative(serviceDir, path)}:${index + 1}`);
      }
    });
  }
  if (places.length === 0) return undefined;
  const folder = ownListing(service, 'dotenv') === '@stagekit/dotenv' ? '@stagekit/dotenv' : 'serverless-stagekit';
  return [
    'An env file sets these, but the framework had already taken the default of their ${env:…}:',
    ...places,
    `To use the files' values, put this line into ${configurationFilename}:`,
    `  useDotenv: \${file(./node_modules/${folder}/early.js):load, null}`,
  ].join('\n');
}
