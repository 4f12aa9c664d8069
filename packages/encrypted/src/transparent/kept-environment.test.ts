import { checkKeptEnvironment } from './kept-environment.js';
import { wrapperHandlerOf } from './wrap.js';

const PLAIN = 'app.main';
const WRAPPED = wrapperHandlerOf(PLAIN);
const TABLE = { Ref: 'Orders' };
const encrypted = (mode: string) => ({
  STAGEKIT_SECRETS: JSON.stringify({ version: 1, mode, dataKey: 'a2V5', names: ['KEY', 'SAME'] }),
  KEY: `old in ${mode}`,
  SAME: `same in ${mode}`,
});

/** The deployed function has secrets in envelope mode. */
function warningsOf(Handler: string, definition: object) {
  const Environment = { Variables: encrypted('envelope') };
  const provider = { remoteFunctionData: { Configuration: { Handler, Environment } } };
  const warnings: string[] = [];
  const service = { provider, functions: { api: definition }, package: {} };
  checkKeptEnvironment({ service } as never, 'api', (message) => warnings.push(message));
  return warnings;
}

describe('when an intrinsic function keeps the deployed environment', () => {
  test('the wrapper may not go from a variable that is now plain', () => {
    const definition = { handler: PLAIN, environment: { KEY: 'plain', TABLE } };
    expect(() => warningsOf(WRAPPED, definition)).toThrow(/would lose the wrapper.* in KEY:.*TABLE/);
  });

  test('the wrapper may go with the variables that it opened', () => {
    expect(warningsOf(WRAPPED, { handler: PLAIN, environment: { TABLE } })).toEqual([]);
  });

  test('a handler that takes over the decryption is told of the deployed mode', () => {
    const definition = { handler: PLAIN, environment: { ...encrypted('kms'), TABLE } };
    expect(warningsOf(WRAPPED, definition)).toEqual([expect.stringContaining('KEY, SAME in envelope mode')]);
  });

  test("Python's wrapper may not come to secrets that it cannot open", () => {
    const definition = { handler: WRAPPED, runtime: 'python3.12', environment: { ...encrypted('kms'), TABLE } };
    expect(() => warningsOf(PLAIN, definition)).toThrow(/Python's wrapper/);
  });

  test('a secret that has changed is named', () => {
    const definition = { handler: WRAPPED, environment: { ...encrypted('envelope'), KEY: 'new', TABLE } };
    expect(warningsOf(WRAPPED, definition)).toEqual([expect.stringContaining('the secret in KEY.')]);
  });

  test('new code alone passes without a word', () => {
    expect(warningsOf(WRAPPED, { handler: WRAPPED, environment: { ...encrypted('envelope'), TABLE } })).toEqual([]);
  });
});

test('the wrapper may go when the environment is updated with it', () => {
  expect(warningsOf(WRAPPED, { handler: PLAIN, environment: { KEY: 'plain' } })).toEqual([]);
});
