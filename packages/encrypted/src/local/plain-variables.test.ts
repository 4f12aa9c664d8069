import { tokenOf } from '../tokens.js';
import { withPlainValues } from './plain-variables.js';

test('an empty value, as a copy of .env.example has it, stands in for no secret', () => {
  const variables = { FILLED: tokenOf('one'), EMPTY: tokenOf('two') };
  const sources = { stored: new Map(), secrets: new Map(), standIns: { FILLED: 'mine', EMPTY: '' } };
  expect(withPlainValues(variables, sources)).toEqual({ variables: { FILLED: 'mine' }, lacking: ['EMPTY'] });
});
