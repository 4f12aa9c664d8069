// Which table is copied to which.
import {
  codeOf,
  didYouMean,
  messageOf,
  StagekitError,
  valueAt,
  type CliOptions,
  type Serverless,
  type SuiteConfig,
} from '@stagekit/core/internal';
import { awsOptions, type AwsOptions } from '@stagekit/core/internal/aws';
import { runningCloudAt } from '@stagekit/core/internal/running-clouds';
import { openTable, withProfile } from './aws.js';
import { protectedStageOf, type Ownership } from './protected-table.js';
import type { Request } from './request.js';
import { tablesOf } from './stack-tables.js';
import type { Table } from './table.js';

export interface Pair {
  /** The logical id, or else the source's name. */
  label: string;
  source: Table;
  target: Table;
}

const listed = (tables: Map<string, string>): string =>
  tables.size > 0 ? `Its tables are ${[...tables.keys()].join(', ')}.` : 'It has no tables.';

function pick(tables: Map<string, string>, logicalId: string, stackName: string): string {
  const name = tables.get(logicalId);
  if (name !== undefined) return name;
  throw new StagekitError(
    'TABLE_NOT_IN_STACK',
    `Stack "${stackName}" has no table "${logicalId}". ${listed(tables)}${didYouMean(logicalId, tables.keys())}`,
  );
}

async function targetStackName(
  serverless: Serverless,
  options: CliOptions,
  target: Request['target'],
): Promise<string> {
  const { service, serviceDir: cwd, configurationFilename: path } = serverless;
  if (target.stack) return target.stack;
  if (!target.stage) return serverless.getProvider('aws').naming.getStackName();
  if (!service.provider.stackName) return `${service.service}-${target.stage}`;
  // A name of the user's own depends on the stage in a way that only the file knows.
  const { resolveWhatIsKnown } = await import('@stagekit/config/internal');
  const forTarget = { ...options, stage: target.stage, ...(target.region && { region: target.region }) };
  const name = valueAt(resolveWhatIsKnown({ cwd, path, options: forTarget }), 'provider', 'stackName');
  if (typeof name === 'string' && !name.includes('${')) return name;
  throw new StagekitError(
    'TARGET_STACK_UNKNOWN',
    `provider.stackName cannot be worked out for stage "${target.stage}". Name the stack with --target-stack.`,
  );
}

function hintAtTarget(error: unknown): never {
  if (codeOf(error) !== 'STACK_NOT_DEPLOYED') throw error;
  const hint = 'If it is elsewhere, use --target-region, --target-profile or --target-stack.';
  throw new StagekitError('STACK_NOT_DEPLOYED', `${messageOf(error)} ${hint}`, { cause: error });
}

function targetOptions(sourceAws: AwsOptions, { region = sourceAws.region, profile }: Request['target']): AwsOptions {
  const inRegion = { ...sourceAws, region };
  return profile ? withProfile(inRegion, profile) : inRegion;
}

/** The protected stage that has a target, where a flag names that target's table or stack in place of a stage's. */
export async function locateOwner(
  serverless: Serverless,
  options: CliOptions,
  { target }: Request,
  [pair]: Pair[],
  settings: () => SuiteConfig,
): Promise<Ownership> {
  const isNamedByHand = Boolean(target.table ?? target.stack) || target.stage === undefined;
  // A local table may well have the name of a deployed one.
  if (!pair || !isNamedByHand || target.endpoint) return {};
  const { protect } = settings();
  if (protect.length === 0) return {};
  // Several targets are all of one stack, so the first speaks for them.
  return protectedStageOf(pair.target, {
    aws: targetOptions(await awsOptions(serverless, 'copy-data'), target),
    service: serverless.service.service,
    protect,
    stackNameOf: (stage, region) => targetStackName(serverless, options, { stage, region }),
  });
}

export async function locateTables(serverless: Serverless, options: CliOptions, request: Request): Promise<Pair[]> {
  const { target, sourceTable } = request;
  const sourceAws = await awsOptions(serverless, 'copy-data');
  const targetAws = targetOptions(sourceAws, target);
  const sourceStack = serverless.getProvider('aws').naming.getStackName();
  const sourceTables = sourceTable
    ? new Map([[request.resources[0] ?? sourceTable, sourceTable]])
    : await tablesOf(sourceStack, sourceAws);
  const labels = request.all || sourceTable ? [...sourceTables.keys()] : request.resources;
  if (labels.length === 0) {
    const advice = request.all ? '' : 'Name a table with --resource, or take them all with --all. ';
    throw new StagekitError('NO_TABLE_NAMED', `${advice}The source is stack "${sourceStack}". ${listed(sourceTables)}`);
  }
  const sources = labels.map((label) => ({ label, name: pick(sourceTables, label, sourceStack) }));

  async function targetNames(): Promise<string[]> {
    const isStackNamed = Boolean(target.stage ?? target.stack);
    const hasLogicalId = request.all || request.resources.length > 0;
    if (target.table) return [target.table];
    // The tables of `offline --local` have names of their own.
    const local = target.endpoint && hasLogicalId && runningCloudAt(serverless.serviceDir, target.endpoint);
    if (local) return labels.map((label) => pick(new Map(Object.entries(local.tables)), label, 'local'));
    // A local DynamoDB has no stacks, and a table named by hand has no logical id.
    if (!isStackNamed && (target.endpoint || !hasLogicalId)) return sources.map(({ name }) => name);
    if (!hasLogicalId) {
      throw new StagekitError('NO_TABLE_NAMED', "Name the target stage's table with --resource or --target-table.");
    }
    const stackName = await targetStackName(serverless, options, target);
    const tables = await tablesOf(stackName, targetAws).catch(hintAtTarget);
    return labels.map((label) => pick(tables, label, stackName));
  }

  const names = await targetNames();
  // The host's agent is for its proxy, which cannot reach a local endpoint.
  const writing = target.endpoint ? { ...targetAws, endpoint: target.endpoint, requestHandler: undefined } : targetAws;
  return Promise.all(
    sources.map(async ({ label, name }, at) => {
      const [source, target] = await Promise.all([openTable(sourceAws, name), openTable(writing, names[at] ?? name)]);
      return { label, source, target };
    }),
  );
}
