import { styleText } from 'node:util';
import { escapeControls } from '@stagekit/core/internal/util/table';
import type { Plan } from '../types.js';
import { sectionsOf } from './sections.js';
import { summary } from './words.js';

const COLOURS = { '+': 'green', '-': 'red', '~': 'cyan', '!': 'yellow' } as const;

export function asText(plan: Plan, hasColour: boolean): string {
  const styled = (style: Parameters<typeof styleText>[0], text: string): string =>
    hasColour ? styleText(style, text) : text;
  const blocks = sectionsOf(plan).map(({ title, lines }) =>
    [styled('bold', title), ...lines.map(({ sign, text }) => `  ${styled(COLOURS[sign], sign)} ${text}`)].join('\n'),
  );
  return [...blocks, escapeControls(summary(plan))].join('\n\n');
}
