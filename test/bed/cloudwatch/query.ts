// The commands of the Logs Insights language.
import { expression, Tokens, toNumber, type Fields, type Value } from './expression';
import { append, percentile, sum } from './statistics';

type Step = (rows: Fields[]) => Fields[];

const ofNumbers = (compute: (numbers: number[], argument: number) => number) => (values: Value[], argument: number) => {
  const numbers = values.flatMap((value) => toNumber(value) ?? []);
  return numbers.length > 0 ? compute(numbers, argument) : undefined;
};

const AGGREGATES: Record<string, (values: Value[], argument: number) => Value> = {
  count: (values) => values.length,
  sum: ofNumbers(sum),
  avg: ofNumbers((numbers) => sum(numbers) / numbers.length),
  max: ofNumbers((numbers) => percentile(numbers, 100)),
  pct: ofNumbers(percentile),
  // Events are given to a query oldest first.
  latest: (values) => values.at(-1),
  sortsFirst: (values) => values.toSorted()[0],
  sortsLast: (values) => values.toSorted().at(-1),
};

function aggregation(tokens: Tokens): [string, (rows: Fields[]) => Value] {
  const compute = AGGREGATES[tokens.name()] ?? tokens.fail();
  tokens.expect('(');
  const field = tokens.accept('*') ? '@message' : tokens.name();
  const argument = tokens.accept(',') ? Number(tokens.next()) : NaN;
  tokens.expect(')');
  tokens.expect('as');
  return [
    tokens.name(),
    (rows) =>
      compute(
        rows.flatMap((row) => row[field] ?? []),
        argument,
      ),
  ];
}

const COMMANDS: Record<string, (tokens: Tokens) => Step> = {
  filter(tokens) {
    const condition = expression(tokens);
    return (rows) => rows.filter(condition);
  },
  fields(tokens) {
    const made = tokens.list(() => ({
      compute: expression(tokens),
      name: tokens.accept('as') ? tokens.name() : tokens.fail(),
    }));
    return (rows) =>
      rows.map((row) => ({ ...row, ...Object.fromEntries(made.map(({ name, compute }) => [name, compute(row)])) }));
  },
  parse(tokens) {
    const [field, pattern] = [tokens.name(), tokens.regex()];
    return (rows) => rows.map((row) => ({ ...row, ...pattern.exec(String(row[field] ?? ''))?.groups }));
  },
  stats(tokens) {
    const aggregations = tokens.list(() => aggregation(tokens));
    const keys = tokens.accept('by') ? tokens.list(() => tokens.name()) : [];
    return (rows) => {
      const groups = new Map<string, Fields[]>();
      for (const row of rows) append(groups, JSON.stringify(keys.map((key) => row[key])), row);
      return [...groups.values()].map((group) =>
        Object.fromEntries([
          ...keys.map((key) => [key, group[0][key]]),
          ...aggregations.map(([name, of]) => [name, of(group)]),
        ]),
      );
    };
  },
  sort(tokens) {
    const [field, sign] = [tokens.name(), { asc: 1, desc: -1 }[tokens.next()] ?? tokens.fail()];
    return (rows) => rows.toSorted((a, b) => sign * (Number(a[field]) - Number(b[field])));
  },
  limit(tokens) {
    const count = Number(tokens.next());
    return (rows) => rows.slice(0, count);
  },
};

export function compileQuery(text: string): Step {
  const tokens = new Tokens(text);
  const steps: Step[] = [];
  do steps.push((COMMANDS[tokens.name()] ?? tokens.fail())(tokens));
  while (tokens.accept('|'));
  if (tokens.peek() !== undefined) tokens.fail();
  return (rows) => steps.reduce((result, step) => step(result), rows);
}
