// For a comment on a pull request. All that a user wrote stands in code, where it can be no link, mention or HTML.
import { firstLines } from '@stagekit/core/internal/util/lists';
import { escapeControls } from '@stagekit/core/internal/util/table';
import type { Plan } from '../types.js';
import { sectionsOf } from './sections.js';
import { summary } from './words.js';

/** GitHub takes 65,536 characters, and a workflow may add some of its own. */
const MOST_CHARACTERS = 60_000;
const LONGEST_LINE = 1000;

function fenced(language: string, lines: readonly string[]): string {
  const text = lines.join('\n');
  const longestRun = (text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 2);
  const fence = '`'.repeat(longestRun + 1);
  return `${fence}${language}\n${text}\n${fence}`;
}

const cut = (line: string): string => (line.length > LONGEST_LINE ? `${line.slice(0, LONGEST_LINE)}…` : line);

export function asMarkdown(plan: Plan): string {
  const sections = sectionsOf(plan);
  const withAtMost = (most: number): string => {
    const blocks = sections.map(({ title, lines }) => {
      const shown = firstLines(
        lines.map(({ sign, text }) => cut(`${sign} ${text}`)),
        most,
      );
      return `#### ${title}\n\n${fenced('diff', shown)}`;
    });
    return ['### Deployment plan', fenced('text', [escapeControls(summary(plan))]), ...blocks].join('\n\n');
  };
  // The longest sections are shortened first, so a few losses or errors always show in full.
  let most = Math.max(0, ...sections.map(({ lines }) => lines.length));
  while (withAtMost(most).length > MOST_CHARACTERS) most = Math.floor(most * 0.8);
  return withAtMost(most);
}
