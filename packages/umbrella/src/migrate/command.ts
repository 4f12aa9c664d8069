import { relative } from 'node:path';
import type { Options } from '@stagekit/config/internal';
import { UMBRELLA } from '@stagekit/core/internal';
import { writeFileAtomically } from '@stagekit/core/internal/util/files';
import { inspect } from '../inspect.js';
import type { Report } from '../report.js';
import { composedServices, findComposeFile } from './compose.js';
import { planEdit } from './edit.js';
import { refuseTakenFolder, writeAlias } from './offline-alias.js';
import { nextSteps, projectsOf } from './projects.js';
import { migrationOf, type Migration } from './service.js';

const ONLY_SWAPPED =
  'Only the plugins that were listed are swapped. For the rest of the suite, such as "sls plan", "--local", ' +
  `secrets, metrics and logs, add ${UMBRELLA} to plugins.`;

const lacksUmbrella = ({ edit, inspection }: Migration): boolean =>
  edit !== undefined && !inspection.service.plugins.includes(UMBRELLA);

/** Makes the changes, and says what the user does next. */
async function apply(migrations: Migration[]): Promise<string[]> {
  const projects = projectsOf(migrations);
  const withAlias = projects.filter(({ needsAlias }) => needsAlias);
  for (const { dir } of withAlias) refuseTakenFolder(dir);
  for (const { dir } of withAlias) await writeAlias(dir);
  const edited = new Set<string>();
  for (const { inspection, edit: planned } of migrations) {
    // Planned again, since services can take their lists from one file, which an earlier edit has changed.
    const edit = planned && planEdit(inspection);
    if (!edit) continue;
    await writeFileAtomically(edit.path, edit.bytes);
    edited.add(relative('.', edit.path));
  }
  const names = [...edited];
  return [...(names.length > 0 ? [`Changed ${names.join(', ')}.`] : []), ...projects.map(nextSteps)];
}

/** Every service is read before any is changed, so that a faulty one leaves them all as they were. */
export async function migrate(path: string | undefined, options: Options, write: boolean): Promise<Report> {
  const composeFile = findComposeFile(path);
  const paths = composeFile === undefined ? [path] : await composedServices(composeFile, options);
  const migrations: Migration[] = [];
  const said = new Set<string>();
  for (const one of paths) migrations.push(migrationOf(await inspect(one, options), said));

  const sections = migrations.map(({ inspection, text }) =>
    composeFile === undefined ? text : `== ${relative('.', inspection.file.path)}\n${text}`,
  );
  if (migrations.length === 0) sections.push('The compose file lists no service with a path.');
  if (migrations.some(lacksUmbrella)) sections.push(ONLY_SWAPPED);
  if (write) sections.push(...(await apply(migrations)));
  else if (migrations.some(({ edit }) => edit)) sections.push('Nothing was changed. Add --write to make the change.');
  const isIncomplete = write && migrations.some((migration) => migration.isIncomplete);
  return { text: sections.join('\n\n'), exitCode: isIncomplete ? 1 : 0 };
}
