import picomatch from 'picomatch';
import type { SuiteConfig } from './suite.js';

/** Whether `custom.stagekit.protect` names the stage, by itself or by a pattern such as `prod-*`. */
export function isProtectedStage({ protect }: Pick<SuiteConfig, 'protect'>, stage: string): boolean {
  return protect.some((pattern) => picomatch.isMatch(stage, pattern, { nonegate: true }));
}
