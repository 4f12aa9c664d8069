import { withDeclared } from './declared';
import { injectionFilter } from './inject';

function added(shell: Record<string, string>, provider = {}, own = {}) {
  const schema = { A: { default: 25 }, B: 'string' };
  const variables = withDeclared({ variables: new Map(), shell }, schema, { provider, functions: [own] });
  return Object.fromEntries([...variables].map(([name, { value }]) => [name, value]));
}

test('a default and a declared name of the shell are added, and no other name of the shell', () => {
  expect(added({ B: 'b', C: 'c' })).toEqual({ A: '25', B: 'b' });
});

test('neither replaces what the provider sets', () => {
  expect(added({ B: 'b' }, { A: 1, B: 2 })).toEqual({});
});

test('what one function takes from the shell does not spread to the others', () => {
  expect(added({ B: 'b' }, {}, { B: 'b' })).toEqual({ A: '25' });
});

test('an age identity in an env file never reaches a function', () => {
  expect(injectionFilter({ include: ['STAGEKIT_AGE_KEY'] })('STAGEKIT_AGE_KEY')).toBe('private-key');
});
