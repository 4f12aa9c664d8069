// Whether a text fits its declaration. No message quotes the text.
import { memo } from '@stagekit/core/internal/util/memo';
import { Ajv, type ErrorObject } from 'ajv';
import { isNumeric, type Declaration, type TypeName } from './declarations.js';

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

const isPort = (text: string): boolean => /^\d{1,5}$/.test(text) && Number(text) >= 1 && Number(text) <= 65_535;

/** Each takes only the spellings that every language reads alike. */
export const FORMS: Record<TypeName, { fits: (text: string) => boolean; meaning: string }> = {
  string: { fits: () => true, meaning: 'text' },
  integer: { fits: (text) => /^-?\d+$/.test(text), meaning: 'a whole number' },
  number: { fits: (text) => /^-?(\d+(\.\d+)?|\.\d+)([eE][+-]?\d+)?$/.test(text), meaning: 'a number' },
  boolean: { fits: (text) => text === 'true' || text === 'false', meaning: 'true or false' },
  port: { fits: isPort, meaning: 'a port, from 1 to 65535' },
  // `localhost:3000` parses too, as the scheme "localhost".
  url: {
    fits: (text) => /^[\w+.:-]+:\/\/\S+$/.test(text) && URL.canParse(text),
    meaning: 'a URL, as in https://example.com',
  },
  email: { fits: (text) => /^[^\s@]+@[^\s@.]+(\.[^\s@.]+)+$/.test(text), meaning: 'an email address' },
  arn: { fits: (text) => /^arn:aws[\w-]*:[a-z\d-]+:[a-z\d*-]*:(\d{12}|aws|\*)?:\S.*$/.test(text), meaning: 'an ARN' },
  json: { fits: isJson, meaning: 'JSON' },
};

const ajv = new Ajv({
  allErrors: true,
  formats: Object.fromEntries(Object.entries(FORMS).map(([type, { fits }]) => [type, fits])),
  // A pattern such as [\w\-] is common, and the Unicode flag refuses it.
  unicodeRegExp: false,
  meta: false,
  validateSchema: false,
  strict: false,
});

/** As text, so that declarations that are alike are compiled once. */
function schemaOf({ type, enum: allowed, pattern, minLength, maxLength, minimum, maximum }: Declaration): string {
  const text = { type: 'string', format: type, enum: allowed, pattern, minLength, maxLength };
  return JSON.stringify({ properties: { text, number: { minimum, maximum } } });
}

const compiled = memo((schema: string) => ajv.compile(JSON.parse(schema) as object));

function wordsOf({ keyword, params }: ErrorObject, declaration: Declaration): string {
  const limit = String(params.limit);
  const words: Record<string, string> = {
    format: `must be ${FORMS[declaration.type].meaning}`,
    enum: `must be one of ${declaration.enum?.join(', ') ?? ''}`,
    pattern: `must match ${declaration.pattern ?? ''}`,
    minLength: `must have at least ${limit} characters`,
    maxLength: `must have at most ${limit} characters`,
    minimum: `must be at least ${limit}`,
    maximum: `must be at most ${limit}`,
  };
  return words[keyword] ?? 'is not valid';
}

/** What is wrong, as in "must be a whole number", or undefined. */
export function faultOf(text: string, declaration: Declaration): string | undefined {
  if (text === '' && (declaration.isRequired || declaration.type !== 'string')) return 'is empty';
  const check = compiled(schemaOf(declaration));
  const isNumber = isNumeric(declaration.type) && FORMS[declaration.type].fits(text);
  if (check({ text, number: isNumber ? Number(text) : undefined })) return undefined;
  return (check.errors ?? []).map((error) => wordsOf(error, declaration)).join(', and ');
}
