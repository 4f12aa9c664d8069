// The files in which the values of `custom.encrypted` stand as plain text, for this stage and for the others.
import { basename } from 'node:path';
import type { Serverless } from '../host/types.js';
import { UNKNOWN, WrittenService } from '../host/written.js';
import { MEGABYTE, readStartOf } from '../util/files.js';
import { isRecord, valueAt } from '../util/values.js';
import { stageSiblings } from './stage-siblings.js';

export const isCode = (path: string): boolean => /\.[cm]?[jt]sx?$/.test(path);

/** The words by which a file can be that of a stage. */
export function stageWordsOf(serverless: Serverless): string[] {
  const aws = serverless.getProvider('aws');
  const withParams = Object.keys(valueAt(serverless.configurationInput, 'params') ?? {});
  return [aws.getStage(), aws.getRegion(), ...withParams.filter((stage) => stage !== 'default')];
}

const keysIn = (path: string): string[] =>
  Array.from(readStartOf(path, MEGABYTE).matchAll(/^[\s{]*["']?([\w.-]+)["']?\s*[:=]/gm), ([, key = '']) => key);

function sourcesOfThisStage(serverless: Serverless): Set<string> {
  const { custom } = serverless.service;
  const secrets = valueAt(custom, 'encrypted');
  if (!isRecord(secrets)) return new Set();
  const allowed = [valueAt(custom, 'encryption', 'allowPlain')].flat();
  const written = new WrittenService(serverless);
  const sources = Object.keys(secrets)
    .filter((name) => !allowed.includes(name))
    .map((name) => written.at(['custom', 'encrypted', name]))
    // What a script returns may come from anywhere.
    .flatMap((source) => (source.value === UNKNOWN ? [] : written.filesBehind(source)));
  return new Set(sources.filter((path) => path !== written.file));
}

/** Those of `files` that hold secrets. This stage's code stays in, since a handler may import it. */
export function secretSources(serverless: Serverless, files: readonly string[]): string[] {
  const sources = sourcesOfThisStage(serverless);
  const siblings = [...sources].flatMap((source) => {
    const keys = new Set(keysIn(source));
    return stageSiblings(serverless.serviceDir, source, stageWordsOf(serverless), files)
      .filter(({ path }) => !sources.has(path) && basename(path) !== 'package.json')
      .filter(
        ({ path, isOfKnownStage }) => isOfKnownStage || (!isCode(path) && keysIn(path).some((key) => keys.has(key))),
      )
      .map(({ path }) => path);
  });
  return [...files.filter((path) => sources.has(path) && !isCode(path)), ...siblings];
}
