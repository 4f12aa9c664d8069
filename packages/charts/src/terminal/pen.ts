import { escapeControls } from '@stagekit/core/internal/util/table';
import { seriesOf, tonesOf, type Tone } from '../chart.js';
import type { Clock } from '../clock.js';
import type { FilledChart, Series } from '../format.js';
import { formatValue } from '../numbers.js';
import { flow, truncate, widthOf } from './text.js';

// The terminal's own 16 colours, which its theme keeps legible.
const CODES = { plain: [36, 35, 32, 34, 33, 37], error: [31, 33, 35, 91, 93, 95] };
/** One for each series, so that they differ without colour too. */
const FILLS = ['█', '▒', '░', '▓', '▞', '#', '=', '+', 'x', 'o'];

export const fillOf = (index: number): string => FILLS[index % FILLS.length] ?? '█';

/** The width, colours and clock that a document is drawn with. */
export class Pen {
  constructor(
    readonly width: number,
    readonly clock: Clock,
    private readonly hasColor: boolean,
  ) {}

  bold(text: string): string {
    return this.#styled(1, text);
  }

  dim(text: string): string {
    return this.#styled(2, text);
  }

  paint(tone: Tone | undefined, text: string): string {
    return this.#styled(tone && CODES[tone.palette][tone.index], text);
  }

  /** Each series' mark, name and total. */
  legend(chart: FilledChart, markOf: (index: number) => string): string[] {
    const tones = tonesOf(chart);
    const entry = ({ name, total, type }: Series, index: number): string => {
      const [mark, figure] = [markOf(index), truncate(formatValue(total, type), this.width / 2)];
      const shown = truncate(escapeControls(name), this.width - widthOf(mark + figure) - 2);
      return `${this.paint(tones[index], mark)} ${shown} ${this.bold(figure)}`;
    };
    return flow(seriesOf(chart).map(entry), '   ', this.width);
  }

  #styled(code: number | undefined, text: string): string {
    return this.hasColor && code !== undefined && text.trim() ? `\u001b[${code}m${text}\u001b[0m` : text;
  }
}
