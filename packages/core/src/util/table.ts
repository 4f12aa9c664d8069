/** Other people's text for a terminal: control characters, which could move the cursor or recolour, show as escapes. */
export const escapeControls = (text: string): string =>
  text.replace(
    /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu,
    (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

// One long value should not push every other row's columns off the screen.
const WIDEST_PADDING = 60;

/** Left-aligned columns without borders, so that grep and awk can read them. */
export function formatTable(rows: readonly (readonly string[])[]): string {
  const cells = rows.map((row) => row.map(escapeControls));
  const widths: number[] = [];
  for (const row of cells) {
    row.forEach(
      ({ length }, column) => (widths[column] = Math.max(widths[column] ?? 0, Math.min(length, WIDEST_PADDING))),
    );
  }
  return cells
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column] ?? 0))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}
