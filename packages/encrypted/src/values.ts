// Opening the secrets that a service refers to.
import { groupBy } from '@stagekit/core/internal/util/lists';
import { identitiesOf } from './file/age.js';
import { StageSecrets } from './file/stage-store.js';
import type { Project } from './project.js';
import { partsOfReference, referenceOf } from './tokens.js';

export interface Opened {
  /** What the tokens stand for, by reference. */
  stored: Map<string, string>;
  /** Why some could not be opened. A command that ships throws the first. */
  failures: unknown[];
}

/** The age identities of this machine that open the files behind the references, each with a name for messages. */
export async function identitiesBehind(project: Project, references: Iterable<string>): Promise<[string, string][]> {
  const stages = new Set([...references].map((reference) => partsOfReference(reference).stage));
  const recipients = [...stages].flatMap((stage) => new StageSecrets(project, stage).recipients());
  const identities = await identitiesOf(recipients, project.variables);
  return identities.map(({ key, source }) => [`Your age identity (${source})`, key]);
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
