import { escapeControls } from '@stagekit/core/internal/util/table';
import type { Tone } from '../chart.js';

/** Text that is known to be markup. Any other text is escaped on its way into the page. */
export class Markup {
  constructor(readonly source: string) {}
}

type Content = string | number | Markup | Content[];

function serialize(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (Array.isArray(content)) return content.map(serialize).join('');
  return escapeControls(String(content)).replace(/[&<>"']/g, (one) => `&#${one.charCodeAt(0)};`);
}

export const html = (parts: TemplateStringsArray, ...contents: Content[]): Markup =>
  new Markup(parts.map((part, index) => part.replace(/\s*\n\s*/g, '\n') + serialize(contents[index] ?? '')).join(''));

/** The class that sets `--tone`. */
export const toneClass = (tone: Tone | undefined): string => (tone ? `${tone.palette}-${tone.index}` : '');

export const percentOf = (value: number, whole: number): number => Math.round((value / (whole || 1)) * 10_000) / 100;
