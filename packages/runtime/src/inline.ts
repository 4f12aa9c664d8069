// A secret inside a longer text ships as a marker, so that CloudFormation can still fill in the rest.

const MARKER = /<stagekit:([A-Za-z\d+/=]+)>/g;

export const inlineMarker = (ciphertext: string): string => `<stagekit:${ciphertext}>`;

export const inlineCiphertexts = (text: string): string[] =>
  Array.from(text.matchAll(MARKER), ([, ciphertext = '']) => ciphertext);

/** The text with each marker opened. What comes out of one is not searched again. */
export async function openInline(text: string, open: (ciphertext: string) => Promise<string>): Promise<string> {
  const values = await Promise.all(inlineCiphertexts(text).map(open));
  return text.replace(MARKER, () => values.shift() ?? '');
}
