import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { StagekitError } from '@stagekit/core/internal';
import { MAX_BYTES } from './entry.js';
import { layerVariables, type Layer, type Shell, type Variable } from './layer.js';
import { hasExportMark, parserFor, readEnvText } from './read.js';
import { candidateFiles, isPresent, type FileSettings } from './select.js';

export interface LoadRequest {
  /** The service's folder. */
  dir: string;
  settings: FileSettings;
  environment: string;
  shell: Shell;
  /** False to get the files' own values whatever the shell sets. */
  shellWins?: boolean;
}

export interface LoadedEnv {
  environment: string;
  /** The files looked for, the ones read, and the ones passed over for their export mark; strongest first. */
  candidates: string[];
  files: string[];
  exported: string[];
  variables: Map<string, Variable>;
  warnings: string[];
}

function textOf({ dir, settings }: LoadRequest, file: string): string | undefined {
  const path = resolve(dir, file);
  if (!isPresent(path)) {
    if (!settings.path || settings.dotenvParser || !existsSync(path)) return undefined;
    throw new StagekitError(
      'ENV_PATH_IS_FOLDER',
      `${file} is a folder. Name a file in it, or use custom.dotenv.basePath.`,
    );
  }
  if (!settings.dotenvParser) return readEnvText(path, file);
  // A custom parser's file can be anything, so it is only searched for the mark.
  try {
    return statSync(path).isFile() && statSync(path).size <= MAX_BYTES ? readEnvText(path, file) : '';
  } catch {
    return '';
  }
}

function customLayer({ dir, settings }: LoadRequest, parser: string, loaded: LoadedEnv): Layer {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- the dotenv library loads only for a parser
  const { runCustomParser } = require('./custom-parser.js') as typeof import('./custom-parser.js');
  const paths = settings.path ? loaded.candidates.filter((file) => !loaded.exported.includes(file)) : loaded.files;
  return { file: parser, entries: runCustomParser(dir, parser, paths) };
}

/** Reads, layers and expands the env files of an environment. It neither reads nor changes `process.env`. */
export function loadEnv(request: LoadRequest): LoadedEnv {
  const { settings, environment, shell, shellWins = true } = request;
  const { dotenvParser, variableExpansion = true } = settings;
  const candidates = [...new Set(candidateFiles(settings, environment))];
  const loaded: LoadedEnv = { environment, candidates, files: [], exported: [], variables: new Map(), warnings: [] };
  const warnings = new Set<string>();
  const layers: Layer[] = [];
  for (const file of candidates) {
    const text = textOf(request, file);
    if (text === undefined) continue;
    const isExported = hasExportMark(text);
    (isExported ? loaded.exported : loaded.files).push(file);
    if (isExported || dotenvParser) continue;
    const parsed = parserFor(file)(text, file);
    for (const warning of parsed.warnings) warnings.add(warning);
    layers.push({ file, entries: parsed.entries });
  }
  if (dotenvParser) layers.push(customLayer(request, dotenvParser, loaded));
  const variables = layerVariables(layers, {
    shell,
    // A custom parser has the last word, as in the replaced plugin.
    shellWins: shellWins && !dotenvParser,
    expand: variableExpansion,
    warn: (message) => warnings.add(message),
  });
  return { ...loaded, variables, warnings: [...warnings] };
}
