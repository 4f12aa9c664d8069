import { checkKeptEnvironment } from './kept-environment.js';
import { wrapperHandlerOf } from './wrap.js';

const PLAIN = 'app.main';
const WRAPPED = wrapperHandlerOf(PLAIN);
const STAGEKIT_SECRETS = JSON.stringify({ version: 1, mode: 'kms', names: ['KEY', 'SAME'] });
const Variables = { STAGEKIT_SECRETS, KEY: 'old', SAME: 'same' };

function warningsOf(Handler: string, handler: string, environment: object) {
  const provider = { remoteFunctionData: { Configuration: { Handler, Environment: { Variables } } } };
  const warnings: string[] = [];
  const service = { provider, functions: { api: { handler, environment } } };
  checkKeptEnvironment({ service } as never, 'api', (message) => warnings.push(message));
  return warnings;
}

describe('when an intrinsic function keeps the deployed environment', () => {
  const environment = { ...Variables, TABLE: { Ref: 'Orders' } };

  test('the wrapper may not go', () => {
    expect(() => warningsOf(WRAPPED, PLAIN, environment)).toThrow(/would lose the wrapper.*TABLE/);
  });

  test('the wrapper may not come', () => {
    expect(() => warningsOf(PLAIN, WRAPPED, environment)).toThrow(/would get the wrapper/);
  });

  test('a secret that has changed is named', () => {
    expect(warningsOf(WRAPPED, WRAPPED, { ...environment, KEY: 'new' })).toEqual([
      expect.stringContaining('the secret in KEY.'),
    ]);
  });

  test('new code alone passes without a word', () => expect(warningsOf(WRAPPED, WRAPPED, environment)).toEqual([]));
});

test('the wrapper may go when the environment is updated with it', () => {
  expect(warningsOf(WRAPPED, PLAIN, { KEY: 'plain' })).toEqual([]);
});
