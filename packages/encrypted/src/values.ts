// Opening the secrets that a service refers to.
import { groupBy } from '@stagekit/core/internal/util/lists';
import { StageSecrets } from './file/stage-store.js';
import type { Project } from './project.js';
import { partsOfReference, referenceOf } from './tokens.js';

export interface Opened {
  /** What the tokens stand for, by reference. */
  stored: Map<string, string>;
  /** Why some could not be opened. A command that ships throws the first. */
  failures: unknown[];
}

export async function openReferences(project: Project, references: Iterable<string>): Promise<Opened> {
  const opened: Opened = { stored: new Map(), failures: [] };
  const byStage = groupBy([...references].map(partsOfReference), ({ stage }) => stage);
  const openStage = async (stage: string | undefined, names: string[]): Promise<void> => {
    try {
      const values = await new StageSecrets(project, stage).get(names);
      for (const [name, value] of values) opened.stored.set(referenceOf(name, stage), value);
    } catch (error) {
      opened.failures.push(error);
    }
  };
  await Promise.all(
    [...byStage].map(([stage, parts]) =>
      openStage(
        stage,
        parts.map(({ name }) => name),
      ),
    ),
  );
  return opened;
}
