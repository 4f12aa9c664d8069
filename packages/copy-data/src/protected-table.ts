// Whether a table that is named by hand belongs to a protected stage. Only that stage's stack can tell.
import { unlessNotDeployed } from '@stagekit/cloudformation/internal';
import { listStacks } from '@stagekit/cloudformation/internal/aws';
import { messageOf, nameOf } from '@stagekit/core/internal';
import type { AwsOptions } from '@stagekit/core/internal/aws';
import { isProtectedStage } from '@stagekit/core/internal/protected-stages';
import { tablesOf } from './stack-tables.js';
import type { TableFacts } from './table.js';

export interface Search {
  /** The target's account and region. */
  aws: AwsOptions;
  service: string;
  protect: string[];
  stackNameOf: (stage: string, region: string) => Promise<string>;
}

export interface Ownership {
  stage?: string;
  /** Why a protected stage may own the table all the same. */
  doubt?: string;
}

const isPlainName = (pattern: string): boolean => /^[\w-]+$/.test(pattern);

/** A pattern names no stage, so its stages are read off the region's stacks, which the framework tags. */
async function stagesOfPatterns({ aws, service, protect }: Search): Promise<string[]> {
  const patterns = protect.filter((pattern) => !isPlainName(pattern));
  if (patterns.length === 0) return [];
  const stages = (await listStacks(aws)).flatMap(
    ({ name, tags }) => tags.STAGE ?? (name.startsWith(`${service}-`) ? name.slice(service.length + 1) : []),
  );
  return [...new Set(stages)].filter((stage) => isProtectedStage({ protect: patterns }, stage));
}

export async function protectedStageOf(
  { name, replicaRegions }: Pick<TableFacts, 'name' | 'replicaRegions'>,
  search: Search,
): Promise<Ownership> {
  let doubt: string | undefined;
  // One stack that cannot be read must not hide what the others say.
  const noteDoubt = (error: unknown): undefined => {
    if (nameOf(error) !== 'ServerlessError') throw error;
    doubt ??= messageOf(error);
    return undefined;
  };
  // The stack of a global table is in one region, and a write in any other reaches it.
  for (const region of new Set([search.aws.region, ...replicaRegions])) {
    const aws = { ...search.aws, region };
    const matched = await stagesOfPatterns({ ...search, aws }).catch(noteDoubt);
    for (const stage of new Set([...search.protect.filter(isPlainName), ...(matched ?? [])])) {
      const reading = search.stackNameOf(stage, region).then((stackName) => tablesOf(stackName, aws));
      const tables = await unlessNotDeployed(reading).catch(noteDoubt);
      if ([...(tables?.values() ?? [])].includes(name)) return { stage };
    }
  }
  return { doubt };
}
