import { parse } from 'dotenv';
import fc from 'fast-check';
import { hasExportMark } from './read';
import { formatDotenv } from './write';

const value = fc.string({ unit: fc.constantFrom(...'a #=$\\nr\n\r\'"`é'), maxLength: 8 });

test('every value that is not refused reads back exactly through the dotenv library', () => {
  fc.assert(
    fc.property(
      fc.dictionary(
        fc.stringMatching(/^[A-E]{2}$/),
        fc.oneof(
          value,
          value.map((text) => `${text}\\`),
        ),
        { maxKeys: 20, size: 'max' },
      ),
      (variables) => {
        const { text, refused } = formatDotenv(variables);
        expect(parse(text)).toEqual(
          Object.fromEntries(Object.entries(variables).filter(([name]) => !refused.includes(name))),
        );
        expect(hasExportMark(text)).toBe(true);
      },
    ),
    { numRuns: 1000 },
  );
});

test.each(['C:\\dir\\', ' #\\', `it's "a" \`b\``, '{"a":"#1\\n","b":"it\'s"}', 'a\r\nb', "it's $HOME"])(
  '%j can be written',
  (A) => {
    const { text, refused } = formatDotenv({ A, B: "'", C: '"#' });
    expect([parse(text).A, refused]).toEqual([A, []]);
  },
);

test('a value that no quoting can carry is refused', () => {
  expect(formatDotenv({ A: '\'# "# `# \r\\n', B: '1' }).refused).toEqual(['A']);
});
