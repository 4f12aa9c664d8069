import { codeOf, StagekitError } from '@stagekit/core/internal';

/** No message may quote a value, which can be a secret. */
export const unresolvable = (message: string): StagekitError => new StagekitError('UNRESOLVABLE_VALUE', message);

export const malformed = (name: string, expected: string): StagekitError => unresolvable(`${name} takes ${expected}.`);

export const notDeployed = (stackName: string, region: string, cause?: unknown): StagekitError =>
  new StagekitError(
    'STACK_NOT_DEPLOYED',
    `Stack "${stackName}" is not deployed in ${region}. Deploy it, or check the stage and region.`,
    { cause },
  );

/** Awaits a read of a stack, and gives undefined when the stack is not deployed. */
export async function unlessNotDeployed<Result>(read: Promise<Result>): Promise<Result | undefined> {
  try {
    return await read;
  } catch (error) {
    if (codeOf(error) === 'STACK_NOT_DEPLOYED') return undefined;
    throw error;
  }
}
