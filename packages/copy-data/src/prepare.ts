// Everything before the first write: the tables, the checks, the plan and the question.
import { existsSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { StagekitError, withProgress } from '@stagekit/core/internal';
import type { CliOptions, Serverless, SuiteConfig, Utils } from '@stagekit/core/internal';
import { checkpointPath, freshCheckpoint, readCheckpoint, type Checkpoint, type Shaping } from './checkpoint.js';
import { confirmOverwrite, holdsData } from './confirm.js';
import { locateOwner, locateTables, type Pair } from './locate.js';
import { items } from './progress.js';
import { DEFAULT_SEGMENTS, readRequest, type Request } from './request.js';
import { checkPairs, keysOf } from './safety.js';
import { guardOwner, guardTarget, routeText, stagesOf, type Stages } from './stages.js';
import { loadTransform, type UserFunction } from './transform.js';

export interface Job {
  request: Request;
  stages: Stages;
  pairs: Pair[];
  transform?: UserFunction;
  checkpoint: Checkpoint;
  checkpointPath: string;
}

function flagsOf({ segments, omit, transform, limit }: Shaping): string {
  const flags = { segments, omit: omit.toSorted().join(','), transform, limit };
  return Object.entries(flags)
    .flatMap(([name, value = '']) => (value === '' ? [] : `--${name} ${value}`))
    .join(' ');
}

function startingPoint(path: string, pairs: Pair[], request: Request, transform?: string): Checkpoint {
  const { segments, omit, limit } = request;
  const keys = Object.fromEntries(pairs.map(({ label, source }) => [label, source.keys]));
  if (!request.resume)
    return freshCheckpoint(Object.keys(keys), { segments: segments ?? DEFAULT_SEGMENTS, omit, transform, limit });
  const checkpoint = readCheckpoint(path, keys);
  const before = flagsOf(checkpoint.shaping);
  // A forgotten --omit would let through what the first run kept out.
  if (flagsOf({ segments: segments ?? checkpoint.shaping.segments, omit, transform, limit }) === before)
    return checkpoint;
  throw new StagekitError(
    'RESUME_MISMATCH',
    `The stopped copy ran with ${before}. Give the same options, or start again without --resume.`,
  );
}

function planText({ request: { shard, rate }, pairs, checkpoint }: Job, filled: Pair[]): string {
  const tables = pairs.map((pair) => {
    const written = checkpoint.tables[pair.label]?.written;
    return [
      pair.label,
      `  from  ${pair.source.subject}, about ${items(pair.source.roughCount)}`,
      `  to    ${pair.target.subject}, which ${filled.includes(pair) ? 'holds data' : 'is empty'}`,
      `  keys  ${keysOf(pair.source)}`,
      ...(written ? [`  done  ${items(written)}`] : []),
    ].join('\n');
  });
  const pace = [shard.count > 1 && `--shard ${shard.index}/${shard.count}`, rate && `--rate ${rate}`].filter(Boolean);
  return [...tables, `With ${[flagsOf(checkpoint.shaping), ...pace].join(' ')}`].join('\n');
}

interface Protection {
  /** Whether the command line has --stage. */
  isStageNamed: boolean;
  settings: () => SuiteConfig;
}

/** Gives nothing for a dry run. */
export async function prepare(
  serverless: Serverless,
  options: CliOptions,
  utils: Utils,
  { isStageNamed, settings }: Protection,
): Promise<Job | undefined> {
  // When another plugin spawns the command, the command line is that of another.
  const words = process.argv.slice(2);
  const request = readRequest(options, words[0] === 'copy-data' ? words : []);
  const stage = serverless.getProvider('aws').getStage();
  const named = stagesOf(request, serverless.service.service, stage);
  if (!isStageNamed) guardTarget(named, stage, settings(), utils.log);
  const file = request.transform && resolve(serverless.serviceDir, request.transform);
  const transformName = file && relative(serverless.serviceDir, file);
  const transform = file ? await loadTransform(file, transformName ?? file) : undefined;
  const { job, filled } = await withProgress(utils, 'Finding the tables', async () => {
    const pairs = await locateTables(serverless, options, request);
    checkPairs(pairs, request.omit);
    const owner = await locateOwner(serverless, options, request, pairs, settings);
    const stages = { ...named, target: owner.stage ?? named.target };
    if (!isStageNamed) guardOwner(owner, stage, utils.log);
    const path = checkpointPath(serverless.serviceDir, pairs, request.shard);
    const checkpoint = startingPoint(path, pairs, request, transformName);
    const needsLook = request.dryRun || !(request.yes || request.resume);
    const hasData = needsLook ? await Promise.all(pairs.map(({ target }) => holdsData(target))) : [];
    return {
      job: { request, stages, pairs, transform, checkpoint, checkpointPath: path },
      filled: pairs.filter((_, at) => hasData[at]),
    };
  });
  const verb = request.dryRun ? 'would copy' : 'copying';
  for (const pair of job.pairs) utils.log.notice(`${pair.label}: ${verb} ${routeText(job.stages, pair)}.`);
  if (!request.resume && existsSync(job.checkpointPath)) {
    utils.log.warning('An earlier copy of these tables is unfinished. Without --resume, this one starts over.');
  }
  if (request.dryRun) {
    utils.writeText(planText(job, filled));
    utils.log.notice('This was a dry run: nothing was written.');
    return undefined;
  }
  if (filled.length > 0) await confirmOverwrite(filled.map((pair) => `${pair.label}, ${routeText(job.stages, pair)}`));
  return job;
}
