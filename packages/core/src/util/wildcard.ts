/** Text for a regular expression, in which it stands for itself. */
export const escapeRegExp = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

/** Whether a name fits a pattern in which `*` is any text, as in `DEPLOY_*`. The time is linear in the name. */
export function matchesWildcard(pattern: string, name: string): boolean {
  const [start = '', ...inner] = pattern.split('*');
  const end = inner.pop();
  if (end === undefined) return name === start;
  if (!name.startsWith(start)) return false;
  let at = start.length;
  for (const part of inner) {
    const found = name.indexOf(part, at);
    if (found === -1) return false;
    at = found + part.length;
  }
  return name.length - at >= end.length && name.endsWith(end);
}

/** Replaces a word where it stands between other characters than letters and digits, as `dev` does in `env/dev.json`. */
export const withWordReplaced = (text: string, word: string, replacement: string): string =>
  text.replace(new RegExp(`(?<![A-Za-z\\d])${escapeRegExp(word)}(?![A-Za-z\\d])`, 'g'), () => replacement);
