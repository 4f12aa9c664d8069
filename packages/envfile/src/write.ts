import { parse } from 'dotenv';
import { parseDotenv } from './parse-dotenv.js';
import { EXPORT_MARK } from './read.js';

function spellings(value: string): string[] {
  const escaped = value.replaceAll('\n', '\\n').replaceAll('\r', '\\r');
  const quoted = [`'${value}'`, `"${escaped}"`, `\`${value}\``];
  // Single quotes come first, because readers that expand `$` leave it alone there.
  if (/^[\w@%+=:,./-]*$/.test(value)) return [value];
  return [...quoted, value, `"${value}"`];
}

// Lines like these would be swallowed by a value whose last quote reads as escaped, or that is never closed.
const FOLLOWERS = ["'", '"', '`'].flatMap((quote) => [
  `Z=${quote}#${quote}\n`,
  `Z=${quote}\n${quote}\n`,
  `Z=z${quote}\n`,
]);

function readsBack(name: string, value: string, line: string, followers: string[]): boolean {
  try {
    return ['', ...followers].every((follower) => {
      const text = line + follower.replace('Z', `${name}_`);
      return parse(text)[name] === value && parseDotenv(text, '').entries[0]?.value === value;
    });
  } catch {
    return false;
  }
}

/** An open quote runs on to the next one of its kind without a backslash, and can close at any that ends a line. */
const TELLING = ["'", '"', '`'].flatMap((quote) => [
  new RegExp(`(?<!\\\\)${quote}`),
  new RegExp(`${quote}\\s*(#|$)`, 'm'),
]);

/** The few of the following lines that decide how a line before them is read, so that the work stays linear. */
function tellingLines(following: string[]): string[] {
  const firsts = TELLING.map((pattern) => following.findIndex((line) => pattern.test(line)));
  return following.filter((_, index) => index === 0 || firsts.includes(index));
}

/**
 * A marked env file from which the dotenv library reads every value back exactly. The format has no escape for
 * a quote or a backslash, so a few values cannot be written; their names come back in `refused`.
 */
export function formatDotenv(variables: Record<string, string>): { text: string; refused: string[] } {
  const lines: string[] = [];
  const fragile: [name: string, value: string, candidates: string[]][] = [];
  for (const [name, value] of Object.entries(variables)) {
    const candidates = spellings(value).map((spelling) => `${name}=${spelling}\n`);
    const line = candidates.find((one) => readsBack(name, value, one, FOLLOWERS));
    if (line === undefined) fragile.push([name, value, candidates]);
    else lines.push(line);
  }
  // What reads back only before certain lines goes last, and is tried against the lines that really follow it.
  const tail: string[] = [];
  let telling: string[] = [];
  const refused: string[] = [];
  for (const [name, value, candidates] of fragile) {
    const line = candidates.find((one) => readsBack(name, value, one + telling.join(''), []));
    if (line === undefined) {
      refused.push(name);
    } else {
      tail.push(line);
      telling = tellingLines([line, ...telling]);
    }
  }
  return { text: `${EXPORT_MARK}\n${lines.join('')}${tail.reverse().join('')}`, refused };
}
