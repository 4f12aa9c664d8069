import { bulleted, StagekitError } from '@stagekit/core/internal';
import { firstLines, firstNames } from '@stagekit/core/internal/util/lists';
import type { Parsed } from '@stagekit/envfile/internal/entry';
import { hasReferences, withoutExpansion } from '@stagekit/envfile/internal/references';
import { isName, NAME_RULE } from './names.js';

const MOST_SHOWN = 20;

export interface ImportSettings {
  /** What messages call the file. */
  name: string;
  /** `custom.dotenv.variableExpansion`: without it, `\$` is no escape. */
  isExpanded: boolean;
  warn: (message: string) => void;
}

/** The values as the dotenv plugin would read them, short of expansion. */
export function valuesToImport(file: Parsed, { name, isExpanded, warn }: ImportSettings): Map<string, string> {
  const { entries, ignoredLines = [] } = file;
  const places = (lines: (number | undefined)[]): string[] =>
    firstLines(
      lines.map((line) => `${name}:${line ?? 1}`),
      MOST_SHOWN,
    );
  // Such a line is often the rest of a value that lacks its quotes, so the value before it would be cut short.
  if (ignoredLines.length > 0) {
    const heading = 'Nothing was imported. These lines are not NAME=value; put a value of several lines in quotes:';
    throw new StagekitError('IMPORT_UNREADABLE', bulleted(heading, places(ignoredLines)));
  }
  if (entries.length === 0) throw new StagekitError('NOTHING_TO_IMPORT', `${name} holds no values.`);
  const misnamed = entries.filter((entry) => !isName(entry.name)).map(({ line }) => line);
  if (misnamed.length > 0) {
    const heading = `Nothing was imported. ${NAME_RULE} Correct the names at:`;
    throw new StagekitError('SECRET_NAME', bulleted(heading, places(misnamed)));
  }
  for (const warning of file.warnings) warn(warning);
  if (!isExpanded) return new Map(entries.map((entry) => [entry.name, entry.value]));
  const unexpanded = entries.filter(hasReferences).map((entry) => entry.name);
  if (unexpanded.length > 0) {
    warn(
      `The $ references in ${firstNames(unexpanded, MOST_SHOWN)} are stored as they are written, and not filled in.`,
    );
  }
  return new Map(entries.map((entry) => [entry.name, withoutExpansion(entry)]));
}
