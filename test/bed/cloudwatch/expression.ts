// The expressions of the Logs Insights language, as far as AWS's guide shows them. Anything else is a syntax error.
export type Value = string | number | boolean | undefined;
export type Fields = Record<string, Value>;
export type Expression = (fields: Fields) => Value;

const TOKEN = /\s*("(?:[^"\\]|\\.)*"|`[^`]*`|\d+(?:\.\d+)?|[@a-z_][\w.]*|[!<>]=|\S)/iy;
const REGEX = /\s*\/((?:[^/\\]|\\.)+)\//y;

export class Tokens {
  #at = 0;

  constructor(private readonly text: string) {}

  peek(): string | undefined {
    TOKEN.lastIndex = this.#at;
    return TOKEN.exec(this.text)?.[1];
  }

  next(pattern = TOKEN): string {
    pattern.lastIndex = this.#at;
    const token = pattern.exec(this.text)?.[1] ?? this.fail();
    this.#at = pattern.lastIndex;
    return token;
  }

  accept(token: string): boolean {
    return this.peek() === token && Boolean(this.next());
  }

  expect(token: string): void {
    if (!this.accept(token)) this.fail();
  }

  regex(): RegExp {
    return new RegExp(this.next(REGEX));
  }

  name(): string {
    return /^[@`a-z_]/i.test(this.peek() ?? '') ? this.next().replaceAll('`', '') : this.fail();
  }

  list<Item>(item: () => Item): Item[] {
    const items = [item()];
    while (this.accept(',')) items.push(item());
    return items;
  }

  fail(): never {
    throw new SyntaxError(`Unexpected text at: ${this.text.slice(this.#at, this.#at + 40)}`);
  }
}

export const toNumber = (value: Value) => (value === undefined || value === '' || isNaN(+value) ? undefined : +value);

const numeric =
  (compute: (...numbers: number[]) => Value) =>
  (...values: Value[]) => {
    const numbers = values.map(toNumber);
    return numbers.includes(undefined) ? undefined : compute(...(numbers as number[]));
  };

const FUNCTIONS: Record<string, (...values: Value[]) => Value> = {
  coalesce: (...values) => values.find((value) => value !== undefined),
  concat: (...values) => values.join(''),
  floor: numeric(Math.floor),
  ispresent: (value) => value !== undefined,
  log: numeric(Math.log),
  substr: (text, from, length) => text && String(text).slice(Number(from), Number(from) + Number(length)),
  toMillis: (time) => Date.parse(`${time}Z`),
};

/** From the loosest binding to the tightest. */
const OPERATORS: Record<string, (a: Value, b: Value) => Value>[] = [
  { or: (a, b) => Boolean(a || b) },
  { and: (a, b) => Boolean(a && b) },
  {
    '=': (a, b) => a !== undefined && String(a) === String(b),
    '<': numeric((a, b) => a < b),
    '>=': numeric((a, b) => a >= b),
  },
  { '+': numeric((a, b) => a + b), '-': numeric((a, b) => a - b) },
  { '*': numeric((a, b) => a * b), '/': numeric((a, b) => a / b) },
];

function operand(tokens: Tokens): Expression {
  if (tokens.accept('not')) {
    const inner = operand(tokens);
    return (fields) => !inner(fields);
  }
  if (tokens.accept('(')) {
    const inner = expression(tokens);
    tokens.expect(')');
    return inner;
  }
  if (/^["\d]/.test(tokens.peek() ?? '')) {
    const constant = JSON.parse(tokens.next());
    return () => constant;
  }
  const name = tokens.name();
  if (tokens.accept('(')) {
    const compute = FUNCTIONS[name] ?? tokens.fail();
    const operands = tokens.list(() => expression(tokens));
    tokens.expect(')');
    return (fields) => compute(...operands.map((one) => one(fields)));
  }
  if (tokens.accept('like')) {
    const pattern = tokens.regex();
    return (fields) => pattern.test(String(fields[name] ?? ''));
  }
  if (tokens.accept('in')) {
    tokens.expect('[');
    const members = tokens.list(() => JSON.parse(tokens.next()));
    tokens.expect(']');
    return (fields) => members.includes(fields[name]);
  }
  return (fields) => fields[name];
}

export function expression(tokens: Tokens, level = 0): Expression {
  if (level === OPERATORS.length) return operand(tokens);
  let result = expression(tokens, level + 1);
  while (Object.hasOwn(OPERATORS[level], tokens.peek() ?? '')) {
    const [left, combine, right] = [result, OPERATORS[level][tokens.next()], expression(tokens, level + 1)];
    result = (fields) => combine(left(fields), right(fields));
  }
  return result;
}
