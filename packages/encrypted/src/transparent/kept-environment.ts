// With an intrinsic function among its variables, `deploy function` sends a function's code and handler, and keeps the
// deployed environment. The new code must still be able to read the old ciphertexts.
import { StagekitError, valueAt, type Environment, type Serverless } from '@stagekit/core/internal';
import { unresolvedNames } from '@stagekit/core/internal/environment/check';
import { deployedFunctionOf } from '@stagekit/core/internal/host/state';
import { secretNamesOf } from '@stagekit/runtime/internal/open-variables';
import { manifestOf } from '../environment.js';
import { languageOf } from './runtimes.js';
import { isWrapperHandler } from './wrap.js';

function encryptedNames(variables: unknown): string[] {
  const manifest = manifestOf(variables);
  return manifest ? secretNamesOf(manifest) : [];
}

/** The variables that the new code reads as plain text, and that only the wrapper gave it as such. */
function leftClosed(variables: Environment, deployed: unknown): string[] {
  const opened = [...encryptedNames(deployed), ...Object.keys(manifestOf(deployed)?.live ?? {})];
  const stillEncrypted = encryptedNames(variables);
  return opened.filter((name) => (variables[name] ?? null) !== null && !stillEncrypted.includes(name));
}

/** Call it when the function has its last handler and variables. The service may have no secret left. */
export function checkKeptEnvironment({ service }: Serverless, key: string, warn: (message: string) => void): void {
  const definition = service.functions[key];
  const variables = { ...service.provider.environment, ...definition?.environment };
  const unresolved = unresolvedNames(variables);
  if (unresolved.length === 0) return;
  const refusal = (outcome: string): StagekitError =>
    new StagekitError(
      'NEEDS_FULL_DEPLOY',
      `Function "${key}" ${outcome}: its environment cannot be updated, because only CloudFormation can resolve ` +
        `${unresolved.join(', ')}. Nothing was deployed. Run a full deploy.`,
    );
  const configuration = deployedFunctionOf(service);
  const deployed = valueAt(configuration, 'Environment', 'Variables');
  const isWrapped = isWrapperHandler(definition?.handler);
  const losesWrapper = isWrapperHandler(valueAt(configuration, 'Handler')) && !isWrapped;

  const closed = losesWrapper ? leftClosed(variables, deployed) : [];
  if (closed.length > 0) throw refusal(`would lose the wrapper, and find no plain value in ${closed.join(', ')}`);
  const deployedMode = manifestOf(deployed)?.mode;
  if (isWrapped && deployedMode === 'envelope' && languageOf(service, key) === 'python') {
    throw refusal("would get Python's wrapper, which cannot open the deployed secrets of envelope mode");
  }
  // An unchanged secret has kept its ciphertext. One inside an intrinsic function cannot be compared.
  const stale = encryptedNames(variables).filter(
    (name) => !unresolved.includes(name) && variables[name] !== valueAt(deployed, name),
  );
  if (stale.length === 0) return;
  const isOtherMode = deployedMode !== undefined && deployedMode !== manifestOf(variables)?.mode;
  warn(
    isOtherMode
      ? `Function "${key}" keeps the deployed ${stale.join(', ')} in ${deployedMode} mode, which secrets() opens ` +
          "and the handler's own decryption may not. Run a full deploy."
      : `Function "${key}" does not get the present value of the secret in ${stale.join(', ')}. Run a full deploy.`,
  );
}
