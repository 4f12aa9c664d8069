// How exports look in code that esbuild has printed: without comments and types, and with double quotes.

export interface WrittenExports {
  names: string[];
  /** The files whose exports it passes on with `require`. */
  passedOn: string[];
  /** Whether it exports something whose contents the text does not tell, as `module.exports = app` does. */
  isOpaque: boolean;
}

const NAMED = /\bexports(?:\.([\w$]+)|\["([^"]+)"\]) =(?!=)|\bdefineProperty\((?:module\.)?exports, "([^"]+)"/g;
const PASSED_ON = /(?:\bmodule\.exports = |\.\.\.|__exportStar\)?\()require\("(\.[^"]*)"\)/g;
/** What stands for the whole module: `{`, a variable, or the start of any other expression. */
const WHOLE = /^(?:(?:\S.*)?\bmodule\.exports = |export default )(?!require\("\.)([\w$]+(?=;)|)/gm;
/** `exports` handed to a function, as to Object.assign, and all that a package exports. */
const HIDDEN = /(?<!defineProperty)\((?:module\.)?exports[,)]|, (?:module\.)?exports\)|^export \* from "[^.]/m;
/** An assignment inside a block may be the file's own, or that of a module which a bundler has put into it. */
const NESTED = /^ .*\bexports(?:\.[\w$]+)? =(?!=)/m;
const TOKEN = /"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|[^]/g;
const KEY = /(?:^|,)\s*(?:async )?"?([\w$-]+)"?\s*(?=[:,(]|$)/g;

const captures = (text: string, pattern: RegExp): string[] =>
  [...text.matchAll(pattern)].map(([, ...groups]) => groups.find(Boolean) ?? '');

/** The inside of the object literal that `text` starts with, without what is nested in it. */
function outerLevel(text: string): string | undefined {
  if (!text.startsWith('{')) return undefined;
  let inside = '';
  let depth = 0;
  for (const [token] of text.matchAll(TOKEN)) {
    if (depth === 1 && token === '}') return inside;
    if (depth === 1) inside += token;
    if ('([{'.includes(token)) depth++;
    if (')]}'.includes(token)) depth--;
  }
  return undefined;
}

/** The text from where a variable is first given its value. */
function valueOf(variable: string, text: string): string {
  const declaration = new RegExp(`^(?:var|let|const) ${variable.replaceAll('$', '\\$')} = `, 'm').exec(text);
  return declaration ? text.slice(declaration.index + declaration[0].length) : '';
}

export function writtenExports(text: string): WrittenExports {
  const objects = [...text.matchAll(WHOLE)].map(({ 0: start, 1: variable, index }) =>
    outerLevel(variable ? valueOf(variable, text) : text.slice(index + start.length)),
  );
  const topLevel = text.replace(/^ .*/gm, '');
  return {
    names: [...captures(topLevel, NAMED), ...objects.flatMap((inside) => captures(inside ?? '', KEY))],
    passedOn: captures(text, PASSED_ON),
    isOpaque:
      HIDDEN.test(text) ||
      NESTED.test(text) ||
      objects.some((inside) => inside === undefined || inside.includes('...')),
  };
}

/** Only a method can be named `default`. Libraries have such methods too, so there must be a trace of the base. */
export const definesComponentClass = (text: string): boolean =>
  /(?<![.\w$])default\([^]{0,500}?\) \{|\bprototype\.default =/.test(text) && /\bComponent\b|\bsave\(/.test(text);

export const definesDeploy = (text: string): boolean =>
  /(?<![\w$/.'"`-])deploy(?:\(.*\) \{|[:,]| \}|$)|\.deploy =(?!=)/m.test(text);

export const startsServer = (text: string): boolean => /\.listen\(|\bcreateServer\(/.test(text);
