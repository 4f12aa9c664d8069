// How the files that the suite writes are known by their text.

/** The first two words of an exported file. */
export const EXPORT_WORDS = '# stagekit:exported';

export const hasExportMark = (text: string): boolean =>
  text.trimStart().startsWith(EXPORT_WORDS) || text.includes(`\n${EXPORT_WORDS}`);

/** Many services keep a plain file of the same name. */
export const isSecretsFile = (text: string): boolean =>
  text.includes('# Encrypted by stagekit.') ||
  (/^[ \t]*recipients[ \t]*:/m.test(text) && /^[ \t]*mac[ \t]*:/m.test(text) && /^version: 2/m.test(text)) ||
  (/^[ \t]*dataKey[ \t]*:/m.test(text) && /^[ \t]*kmsKey[ \t]*:/m.test(text));

/** The runtime owns this format, and neither it nor core may import the other. A test holds the two together. */
export const isSealedFile = (text: string): boolean => text.includes('format: stagekit-sealed-file');
