// One command's hold on a deployment: its state, its account and its failures.
import { messageOf, StagekitError } from '@stagekit/core/internal';
import type { AwsOptions } from '@stagekit/core/internal/aws';
import type { Step } from '../builtins/owner.js';
import type { Definition } from '../definition/definition.js';
import { masked } from '../environment.js';
import { refuse } from '../errors.js';
import type { Project } from '../project.js';
import type { Entry, State } from '../state/format.js';
import type { Journal } from '../state/journal.js';
import { openState, type OpenState } from '../state/open.js';
import { Sealer } from '../state/seal.js';
import { hollowFaults, survey, type Survey } from './check.js';

export class Run {
  readonly state: State;
  readonly journal: Journal;
  readonly sealer: Sealer;
  /** The entries that this run has deployed or planned. */
  readonly visited = new Set<Entry>();
  /** Loaded entries of which a plan cannot tell whether they will be loaded again. */
  readonly spared = new Set<Entry>();
  /** The id of the component that wants each resource, by digest. */
  readonly wanted = new Map<string, string>();
  /** The objects that would be gone by now, by bucket, were this plan a deploy. */
  readonly plannedDeletions = new Map<string, string[]>();
  /** What a plan has found. */
  readonly steps: Step[] = [];
  readonly #failures = new Map<string, unknown>();
  readonly #awsByRegion = new Map<string, AwsOptions>();
  #account: Promise<string> | undefined;

  constructor(
    readonly project: Project,
    readonly command: string,
    readonly opened: OpenState,
  ) {
    this.journal = opened.journal;
    this.state = opened.journal.state;
    this.sealer = new Sealer(this.state.serviceId, project.environment.get);
  }

  get isPlan(): boolean {
    return this.command === 'plan';
  }

  get target(): string {
    return `stage ${this.project.stage} in ${this.project.region}`;
  }

  /** The same object each time, since clients are kept by it. */
  awsIn(region: string): AwsOptions {
    const options = this.#awsByRegion.get(region) ?? { ...this.project.aws, region };
    this.#awsByRegion.set(region, options);
    return options;
  }

  /** The AWS account, to which the state is tied from then on. */
  account(): Promise<string> {
    return (this.#account ??= (async () => {
      const { callerAccount } = await import('../aws/account.js');
      const account = await callerAccount(this.project.aws);
      if ((this.state.account ??= account) === account) return account;
      throw new StagekitError(
        'WRONG_ACCOUNT',
        `The state of ${this.target} belongs to AWS account ${this.state.account}, but these credentials are of ${account}. Use another --profile or --stage.`,
      );
    })());
  }

  async check(definition: Definition): Promise<Survey> {
    const result = await surveyApp(this.project, definition, this.state.serviceId);
    const deploys = this.isPlan || this.command === 'deploy';
    const needsFolders = !result.hasOwnCode && deploys;
    const faults = [
      ...result.faults,
      ...hollowFaults(result, this.project, this.state),
      ...(needsFolders ? result.missingFolders : []),
    ];
    const shown = faults.map((fault) => masked(fault, this.project.secrets));
    refuse('INVALID_COMPONENT', 'Nothing was run. Correct these first:', shown);
    if (deploys) for (const warning of result.idle) this.project.warn(warning);
    return result;
  }

  /** Does a component's work unless the run is stopping. A failure is kept for the end, so that others can finish. */
  async attempt(id: string, work: () => Promise<unknown>): Promise<boolean> {
    if (this.project.signal?.aborted || this.journal.isBroken) return false;
    try {
      await work();
      return true;
    } catch (error) {
      this.#failures.set(id, error);
      return false;
    }
  }

  /** Throws unless all was done. */
  conclude(isDone: boolean): void {
    if (isDone) return;
    const advice = ['deploy', 'remove'].includes(this.command)
      ? ' What was done is recorded; run it again to finish.'
      : '';
    if (this.#failures.size === 0) throw new StagekitError('INTERRUPTED', `"${this.command}" was stopped.${advice}`);
    const lines = [...this.#failures].map(([id, error]) => `  - ${id}: ${messageOf(error).replaceAll('\n', '\n    ')}`);
    const message = masked([`"${this.command}" failed.${advice}`, ...lines].join('\n'), this.project.secrets);
    throw new StagekitError('COMPONENT_FAILED', message, { cause: [...this.#failures.values()][0] });
  }
}

const surveyApp = (project: Project, definition: Definition, serviceId: string): Promise<Survey> =>
  survey(project, serviceId, { definition, inputs: {}, place: `${definition.file}: inputs` });

/** For commands that work from the state alone. */
export async function definitionIfSound(project: Project): Promise<Definition | undefined> {
  if (!project.hasDefinition) return undefined;
  return project.definition().catch(() => undefined);
}

export interface RunRequest {
  command: string;
  definition: Definition | undefined;
  /** Whether it takes the lock and stores what changes. */
  writes: boolean;
}

export async function withRun<Result>(
  project: Project,
  request: RunRequest,
  work: (run: Run) => Promise<Result>,
): Promise<Result> {
  const { command, definition } = request;
  const opened = await openState(project, {
    ...request,
    async knownSecrets() {
      if (definition) await surveyApp(project, definition, 'unknown');
      return new Map([...project.environment.fromFiles, ...project.secrets]);
    },
  });
  try {
    // With neither a state nor a sound file, the file's fault is what the user needs to hear.
    if (!opened.exists && !definition) await project.definition();
    const run = new Run(project, command, opened);
    if (run.state.account !== undefined || definition?.state) await run.account();
    return await work(run);
  } finally {
    await opened.close();
  }
}

/** Stores the state before the work, for its ids, and after it, whatever came of it. */
export async function recording(run: Run, work: () => Promise<boolean>): Promise<void> {
  await run.opened.establish();
  const isDone = await work().finally(() => run.journal.save());
  run.conclude(isDone);
}
