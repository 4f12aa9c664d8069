// Reads what the dotenv library reads. It is not used here because it gives neither lines nor quoting, passes over
// faults in silence, and takes quadratic time on runs of white space.
import { StagekitError } from '@stagekit/core/internal';
import type { Entry, Parsed } from './entry.js';

const ASSIGNMENT = /^(?:export\s+)?([\w.-]+)(?:\s*=|:(?=\s|$))/;
// A line of equals signs alone is a common decoration, and a conflict has the other two.
const CONFLICT_MARKER = /^(<{7}|>{7})(\s|$)/;
const DOTENVX_CIPHERTEXT = /^encrypted:[A-Za-z\d+/]{40,}={0,2}$/;
const NEXT_VISIBLE = /\S/g;
const ONLY_A_COMMENT = /[^\S\n]*(?:#|\n|$)/y;

const isQuote = (character: string | undefined): character is string =>
  character === '"' || character === "'" || character === '`';

function lineEnd(text: string, from: number): number {
  const end = text.indexOf('\n', from);
  return end === -1 ? text.length : end;
}

/** The last quote that ends a line, up to the first that has no backslash before it. */
function closingQuote(text: string, opening: number): number | undefined {
  const quote = text.charAt(opening);
  let closing: number | undefined;
  for (let at = text.indexOf(quote, opening + 1); at !== -1; at = text.indexOf(quote, at + 1)) {
    ONLY_A_COMMENT.lastIndex = at + 1;
    if (ONLY_A_COMMENT.test(text)) closing = at;
    if (text[at - 1] !== '\\') break;
  }
  return closing;
}

/** The value from `from` on as it is written, quotes included, and the end of its last line. */
function writtenValue(text: string, from: number): { written: string; end: number; isCut: boolean } {
  NEXT_VISIBLE.lastIndex = from;
  const start = NEXT_VISIBLE.exec(text)?.index ?? from;
  const closing = isQuote(text[start]) ? closingQuote(text, start) : undefined;
  if (closing !== undefined)
    return { written: text.slice(start, closing + 1), end: lineEnd(text, closing), isCut: false };
  const end = lineEnd(text, from);
  const rest = text.slice(from, end);
  const [beforeComment = ''] = rest.split('#', 1);
  const isCut = !/\s/.test(beforeComment.slice(-1)) && /^#\S/.test(rest.slice(beforeComment.length));
  return { written: beforeComment.trim(), end, isCut };
}

function unquote(written: string): Pick<Entry, 'value' | 'kind'> {
  const [first] = written;
  const isQuoted = isQuote(first) && written.endsWith(first);
  const text = isQuoted ? written.slice(1, -1) : written;
  return {
    value: first === '"' ? text.replaceAll('\\n', '\n').replaceAll('\\r', '\r') : text,
    kind: isQuoted && first === "'" ? 'single-quoted' : 'expandable',
  };
}

/** `text` has `\n` line ends. No message quotes it, since any part may be a secret. */
export function parseDotenv(text: string, file: string): Parsed {
  const parsed: Parsed = { entries: [], warnings: [] };
  for (let start = 0, line = 1; start < text.length; line += 1) {
    let end = lineEnd(text, start);
    const content = text.slice(start, end).trimStart();
    const [head, name] = ASSIGNMENT.exec(content) ?? [];
    if (head !== undefined && name !== undefined) {
      const value = writtenValue(text, end - content.length + head.length);
      const [first] = value.written;
      if (isQuote(first) && !value.written.includes(first, 1)) {
        throw new StagekitError(
          'ENV_FILE_UNCLOSED_QUOTE',
          `${file}:${line}: the quote that opens the value of ${name} is never closed. Close it at the end of a line.`,
        );
      }
      if (value.isCut) {
        parsed.warnings.push(
          `${file}:${line}: the value of ${name} ends at a "#". Quote the value if that is part of it.`,
        );
      }
      const entry = { name, line, ...unquote(value.written) };
      if (DOTENVX_CIPHERTEXT.test(entry.value)) {
        parsed.warnings.push(
          `${file}:${line}: the value of ${name} was encrypted by dotenvx, and is taken as that ciphertext. ` +
            'Run the command under "dotenvx run --", or move the value to the secrets file.',
        );
      }
      parsed.entries.push(entry);
      line += text.slice(end, value.end).split('\n').length - 1;
      end = value.end;
    } else if (CONFLICT_MARKER.test(content)) {
      throw new StagekitError(
        'ENV_FILE_MERGE_CONFLICT',
        `${file}:${line} is a merge conflict marker. Keep one side of the conflict, and delete the markers.`,
      );
    } else if (content !== '' && !content.startsWith('#')) {
      (parsed.ignoredLines ??= []).push(line);
      parsed.warnings.push(`${file}:${line} is not an assignment (NAME=value), and is ignored.`);
    }
    start = end + 1;
  }
  return parsed;
}
