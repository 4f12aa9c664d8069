import fc from 'fast-check';
import { convertText, fillSubText, type Sub } from './text.js';

const DECLARED = ['Jobs', 'Db.Endpoint.Address', 'AWS::Region'];
const isDeclared = (name: string) => DECLARED.includes(name);
const names = { isReference: isDeclared, isLive: isDeclared };

/** Fn::Sub as CloudFormation's guide has it, with «X» for the value of X. It is strict about what the guide leaves open. */
function evaluate(converted: string | Sub): string {
  if (typeof converted === 'string') return converted;
  const [text, variables = {}] = [converted['Fn::Sub']].flat() as [string, Record<string, string>?];
  return text.replace(/\$\{(?:(!?)([^{}]+)\})?/g, (token, escape, name) => {
    if (escape) return `\${${name}}`;
    if (Object.hasOwn(variables, name)) return variables[name];
    if (isDeclared(name)) return `«${name}»`;
    throw new Error(`CloudFormation would refuse ${token} in ${text}`);
  });
}

// Each piece is what a user writes, and what they mean by it.
const declared = fc.constantFrom(...DECLARED);
const foreign = fc.constantFrom('aws:username', 'HOME', 'ctx.args.id', 'PORT:-80', '!indirect', 'a b', 'é');
const reference = declared.map((name) => [`#{${name}}`, `«${name}»`]);
const piece = fc.oneof(
  reference,
  declared.map((name) => [`\${${name}}`, `«${name}»`]),
  declared.map((name) => [`##{${name}}`, `#{${name}}`]),
  fc.oneof(declared, foreign).map((name) => [`#{!${name}}`, `\${${name}}`]),
  foreign.map((name) => [`\${${name}}`, `\${${name}}`]),
  fc
    .constantFrom(
      '#{else}',
      '#{a b}',
      '#{}',
      '${}',
      '${ ',
      '${!',
      '$!{x}',
      '$',
      '# ',
      '{ ',
      ' }',
      '\n',
      '\\',
      '$&',
      'x',
    )
    .map((text) => [text, text]),
);

test('evaluating the produced Fn::Sub gives the text that was meant', () => {
  fc.assert(
    fc.property(fc.array(piece), reference, fc.array(piece), (before, one, after) => {
      const pieces = [...before, one, ...after];
      const converted = convertText(pieces.map(([written]) => written).join(''), names);
      expect(evaluate(converted)).toBe(pieces.map(([, meant]) => meant).join(''));
    }),
    { numRuns: 2000 },
  );
});

test('any text beside a reference survives, and without one is not wrapped', () => {
  const noise = fc.string({ unit: fc.constantFrom('$', '#', '{', '}', 'a', ' ', ':', '.', '\n'), maxLength: 30 });
  fc.assert(
    fc.property(noise, noise, (before, after) => {
      fc.pre(!`${before}/${after}`.includes('##{'));
      expect(evaluate(convertText(`${before}/#{Jobs}${after}`, names))).toBe(`${before}/«Jobs»${after}`);
      expect(convertText(before, names)).toBe(before);
    }),
    { numRuns: 2000 },
  );
});

test.each([
  ['#{Jobs}/${AWS::Region}/${aws:username}', { 'Fn::Sub': '${Jobs}/${AWS::Region}/${!aws:username}' }],
  ['${PORT:-#{Jobs}}', { 'Fn::Sub': ['${dollar_sign}{PORT:-${Jobs}}', { dollar_sign: '$' }] }],
  ['#{!HOME}', '${HOME}'],
  ['##{Jobs} ${Jobs}', '#{Jobs} ${Jobs}'],
])('%s becomes %j', (text, expected) => {
  expect(convertText(text, names)).toEqual(expected);
});

test('an existing Fn::Sub keeps its own ${…}', () => {
  expect(fillSubText('#{Jobs} ${mine} ${!kept} #{!x} ##{Jobs} #{end}', names)).toBe(
    '${Jobs} ${mine} ${!kept} ${!x} #{Jobs} #{end}',
  );
});
