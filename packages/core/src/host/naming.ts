// The framework's logical ids, for code that runs without it.
import type { Naming } from './types.js';

const normalized = (functionKey: string): string =>
  functionKey
    .replaceAll('-', 'Dash')
    .replaceAll('_', 'Underscore')
    .replace(/^./, (first) => first.toUpperCase());

export type FunctionNaming = Pick<Naming, 'getLambdaLogicalId' | 'getLogGroupLogicalId'>;

export const FUNCTION_NAMING: FunctionNaming = {
  getLambdaLogicalId: (functionKey) => `${normalized(functionKey)}LambdaFunction`,
  getLogGroupLogicalId: (functionKey) => `${normalized(functionKey)}LogGroup`,
};
