// The common metrics format. schema.ts states the same for data that comes from outside.

/** `count`, `duration` (milliseconds), `percent` (0 to 100) or `megabytes`. Any other shows as a plain number. */
export type Unit = 'count' | 'duration' | 'percent' | 'megabytes' | (string & {});

export interface Values {
  type: Unit;
  /** The figure for the whole range. It is the sum of `values` only for counts. */
  total: number;
  /** One for each value of the chart's `x`. */
  values: number[];
  /** `error` draws in red. In a `list-details-bar`, `limit` draws as the room that the first series has. */
  color?: string;
}

export interface Series extends Values {
  name: string;
}

interface Titled {
  title: string;
  color?: string;
}

export interface TimeChart extends Titled {
  type: 'stacked-bar' | 'multiline';
  /** The start of each period, in milliseconds since 1970, oldest first. */
  x: { type: 'timestamp'; values: number[] };
  y: Series[];
}

export interface ListChart extends Titled {
  type: 'list-details-bar' | 'list-flat-bar';
  x: { type: 'string'; values: string[] };
  y: Series[];
}

/** Where and when a row's event last happened. */
export interface RowDetail {
  function?: string;
  /** ISO 8601. */
  lastSeen: string;
  requestId?: string;
  /** What to run to see more. */
  command?: string;
}

export interface RankingChart extends Titled {
  type: 'list-default-bar';
  x: { type: 'string'; values: string[] };
  y: Values;
  /** One for each value of `x`. */
  details?: RowDetail[];
}

export interface EmptyChart extends Titled {
  type: 'empty-chart';
}

export type FilledChart = TimeChart | ListChart | RankingChart;
export type Chart = FilledChart | EmptyChart;

/** What a reader must know about some charts, such as why they are empty. */
export interface Note {
  /** Their titles. */
  charts: string[];
  text: string;
}

/** A moment, such as a deploy, that every chart over time shows. */
export interface Marker {
  /** In milliseconds since 1970. */
  time: number;
  label: string;
}

export interface MetricsDocument {
  /** A document without it is of version 1. */
  version?: 1;
  title?: string;
  /** ISO 8601. */
  rangeStart: string;
  rangeEnd: string;
  /** What deserves a look, in sentences. An empty list says that nothing does. */
  highlights?: string[];
  metrics: Chart[];
  markers?: Marker[];
  notes?: Note[];
}
