// With an intrinsic function among its variables, `deploy function` sends a function's code and handler, and keeps the
// deployed environment. The wrapper and the ciphertexts must still belong together afterwards.
import { StagekitError, valueAt, type Serverless } from '@stagekit/core/internal';
import { unresolvedNames } from '@stagekit/core/internal/environment/check';
import { deployedFunctionOf } from '@stagekit/core/internal/host/state';
import { secretNamesOf } from '@stagekit/runtime/internal/open-variables';
import { manifestOf } from '../environment.js';
import { isWrapperHandler } from './wrap.js';

/** Call it when the function has its last handler and variables. The service may have no secret left. */
export function checkKeptEnvironment({ service }: Serverless, key: string, warn: (message: string) => void): void {
  const definition = service.functions[key];
  const variables = { ...service.provider.environment, ...definition?.environment };
  const unresolved = unresolvedNames(variables);
  if (unresolved.length === 0) return;
  const deployed = deployedFunctionOf(service);
  const wasWrapped = isWrapperHandler(valueAt(deployed, 'Handler'));
  if (wasWrapped !== isWrapperHandler(definition?.handler)) {
    const outcome = wasWrapped
      ? 'would lose the wrapper that opens its secrets, and keep their ciphertext'
      : 'would get the wrapper, without the variables that it is to open';
    throw new StagekitError(
      'NEEDS_FULL_DEPLOY',
      `Function "${key}" ${outcome}: its environment cannot be updated, because only CloudFormation can resolve ` +
        `${unresolved.join(', ')}. Nothing was deployed. Run a full deploy.`,
    );
  }
  // An unchanged secret has kept its ciphertext. One inside an intrinsic function cannot be compared.
  const manifest = manifestOf(variables);
  const stale = (manifest ? secretNamesOf(manifest) : []).filter(
    (name) => !unresolved.includes(name) && variables[name] !== valueAt(deployed, 'Environment', 'Variables', name),
  );
  if (stale.length > 0) {
    warn(`Function "${key}" does not get the present value of the secret in ${stale.join(', ')}. Run a full deploy.`);
  }
}
