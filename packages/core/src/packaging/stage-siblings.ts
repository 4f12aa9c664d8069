import { resolve } from 'node:path';
import { escapeRegExp } from '../util/wildcard.js';
import { patternPath } from './zips.js';

/** A file's name need not spell its stage as the command line does. */
const USUAL_STAGES = 'dev development local test qa uat stg stage staging prd prod production'.split(' ');

export interface Sibling {
  path: string;
  /** Whether the part that differs is known to be a stage, and not just any word as in `config/routes.json`. */
  isOfKnownStage: boolean;
}

/** Those of `files` whose path differs from that of `file` only where one of `stages`, or a usual stage, stands. */
export function stageSiblings(
  dir: string,
  file: string,
  stages: readonly string[],
  files: readonly string[],
): Sibling[] {
  const stage = [...stages, ...USUAL_STAGES].map(escapeRegExp).join('|');
  const fixedParts = patternPath(dir, resolve(dir, file)).split(new RegExp(`(?<![a-z])(?:${stage})(?![a-z])`, 'i'));
  if (fixedParts.length === 1) return [];
  const withStages = (source: string): RegExp => new RegExp(`^${fixedParts.map(escapeRegExp).join(source)}$`, 'i');
  const ofAnyStage = withStages('[^/]+');
  const ofKnownStage = withStages(`(?:${stage})`);
  return files
    .filter((path) => ofAnyStage.test(patternPath(dir, path)))
    .map((path) => ({ path, isOfKnownStage: ofKnownStage.test(patternPath(dir, path)) }));
}
