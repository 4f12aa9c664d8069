/** One assignment in a file, before expansion. */
export interface Entry {
  name: string;
  value: string;
  /** Absent when a custom parser read the file. */
  line?: number;
  /** `single-quoted` is literal too, but the replaced plugin expanded it. */
  kind: 'expandable' | 'single-quoted' | 'literal';
}

export interface Parsed {
  entries: Entry[];
  warnings: string[];
  /** The lines that are neither an assignment nor a comment, if there are any. */
  ignoredLines?: number[];
}

export interface Place {
  file: string;
  line?: number;
}

export const describePlace = ({ file, line }: Place): string => (line === undefined ? file : `${file}:${line}`);

/** The limit on a file, and on what expansion makes of all files together. */
export const MAX_BYTES = 1024 * 1024;
