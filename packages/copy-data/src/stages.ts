// Which stages a copy goes between, and the guard of those that are protected.
import { StagekitError, type SuiteConfig, type Utils } from '@stagekit/core/internal';
import { isProtectedStage } from '@stagekit/core/internal/protected-stages';
import type { Ownership } from './protected-table.js';
import type { Request } from './request.js';
import type { TableFacts } from './table.js';

/** A stage is left out where a table is named by hand, or is local. */
export interface Stages {
  source?: string;
  target?: string;
}

const LIKE_PRODUCTION = /(^|[-_])(prod|production|prd|live)($|[-_\d])/i;

/** `stage` is the one that the command runs in. */
export function stagesOf({ sourceTable, target }: Request, service: string, stage: string): Stages {
  const ofStack = target.stack?.startsWith(`${service}-`) ? target.stack.slice(service.length + 1) : undefined;
  const isSameStageElsewhere = !(target.stack ?? target.table ?? target.endpoint);
  return {
    source: sourceTable ? undefined : stage,
    target: target.stage ?? ofStack ?? (isSameStageElsewhere ? stage : undefined),
  };
}

const sideText = (stage: string | undefined, { subject }: TableFacts): string =>
  stage === undefined ? subject : `stage ${stage} (${subject})`;

export const routeText = (stages: Stages, { source, target }: { source: TableFacts; target: TableFacts }): string =>
  `from ${sideText(stages.source, source)} to ${sideText(stages.target, target)}`;

const sourceNeeded = (target: string, defaultStage: string): StagekitError =>
  new StagekitError(
    'SOURCE_STAGE_NEEDED',
    `Nothing was copied: stage ${target} is in custom.stagekit.protect, so the source must be named with --stage (-s). Without it, it would be ${defaultStage}.`,
  );

/** For a command line without --stage, where the source is whatever the default happens to be. */
export function guardTarget(
  { target }: Stages,
  defaultStage: string,
  settings: Pick<SuiteConfig, 'protect'>,
  log: Pick<Utils['log'], 'warning'>,
): void {
  if (target === undefined) return;
  if (isProtectedStage(settings, target)) throw sourceNeeded(target, defaultStage);
  if (!LIKE_PRODUCTION.test(target)) return;
  log.warning(
    `This writes to stage ${target}, and no --stage names the source. To refuse such a copy, set custom.stagekit.protect: [${target}]`,
  );
}

/** The same guard for a target that is named by hand. A doubt only warns, since such a copy needs no right to stacks. */
export function guardOwner(
  { stage, doubt }: Ownership,
  defaultStage: string,
  log: Pick<Utils['log'], 'warning'>,
): void {
  if (stage !== undefined) throw sourceNeeded(stage, defaultStage);
  if (doubt === undefined) return;
  log.warning(
    `custom.stagekit.protect cannot guard this copy, which has no --stage: it is not known whether the target is a protected stage's table. ${doubt}`,
  );
}
