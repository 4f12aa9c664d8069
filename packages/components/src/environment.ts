import { join } from 'node:path';
import { isPresent, loadEnv } from '@stagekit/envfile/internal';

/** Values that came from `${env.…}`, by the name of their variable. */
export type Secrets = Map<string, string>;

export interface Environment {
  get: (name: string) => string | undefined;
  /** What the env files set. */
  fromFiles: Secrets;
  warnings: string[];
}

export function readEnvironment(dir: string, stage: string): Environment {
  const shell = { ...process.env };
  const path = [`.env.${stage}.local`, `.env.${stage}`, '.env.local', '.env'].filter((name) =>
    isPresent(join(dir, name)),
  );
  const { variables, warnings } = loadEnv({ dir, settings: { path }, environment: stage, shell });
  const fromFiles = new Map([...variables].map(([name, { value }]) => [name, value]));
  return {
    get: (name) => fromFiles.get(name) ?? (Object.hasOwn(shell, name) ? shell[name] : undefined),
    fromFiles,
    warnings,
  };
}

/** As AWS lists a URL. */
export const withoutPassword = (url: string): string => url.replace(/^(https?:\/\/[^:/@]*):[^/@]*@/, '$1:****@');

/** Each variable with the texts that would give its value away. */
export const revealingTexts = (secrets: Secrets): [name: string, text: string][] =>
  [...secrets].flatMap(([name, value]) =>
    [...new Set([value, withoutPassword(value)])].map((text): [string, string] => [name, text]),
  );

// Shorter values, such as "1" or "dev", turn up by chance in any sentence.
const SHORTEST_MASKED = 6;

export const masked = (text: string, secrets: Secrets): string =>
  revealingTexts(secrets)
    .filter(([, value]) => value.length >= SHORTEST_MASKED)
    .sort(([, one], [, other]) => other.length - one.length)
    .reduce((result, [name, value]) => result.replaceAll(value, () => `\${env.${name}}`), text);
