import type { Options } from '@stagekit/config/internal';
import { bulleted, ownListing, UMBRELLA } from '@stagekit/core/internal';
import { writeFileAtomically } from '@stagekit/core/internal/util/files';
import { inspect, replacedPlugins, type Inspection, type Replaced } from '../inspect.js';
import type { Report } from '../report.js';
import { DIFFERENCES } from './differences/index.js';
import { namesLeftInScript, planEdit } from './edit.js';

function differencesFor({ name, theirs }: Replaced, inspection: Inspection): string[] {
  const texts = DIFFERENCES[name].filter(({ appliesTo }) => appliesTo?.(inspection) ?? true).map(({ text }) => text);
  return texts.length > 0 ? [bulleted(`What differs from ${theirs} for this service:`, texts)] : [];
}

const diffOf = (changes: ReadonlyMap<string, string | null>): string[] =>
  [...changes].flatMap(([theirs, ours]) => [`- ${theirs}`, ...(ours === null ? [] : [`+ ${ours}`])]);

/** Each plugin is swapped where it stands, so the order holds and no plugin comes in that the service did not have. */
export async function migrate(path: string | undefined, options: Options, write: boolean): Promise<Report> {
  const inspection = await inspect(path, options);
  const { file, service } = inspection;
  const unread = service.plugins.find((name) => name.includes('${'));
  const edit = planEdit(inspection);
  // The text also has the plugins of other stages, and the configuration those that a variable names.
  const changed = new Map(edit?.changes.map(({ name, to }) => [name, to]));
  const replaced = replacedPlugins({ file, service: { plugins: [...service.plugins, ...changed.keys()] } });
  const notes = [
    ...(unread === undefined ? [] : [`${unread} under plugins has no value here, so check it yourself.`]),
    ...namesLeftInScript(inspection, edit),
  ];
  if (replaced.length === 0) {
    return { text: [`${file.name} lists no plugin that ${UMBRELLA} replaces.`, ...notes].join('\n'), exitCode: 0 };
  }
  const changes = new Map([
    ...replaced.map(({ name, theirs, ours }) => [theirs, ownListing(service, name) ? null : ours] as const),
    ...changed,
  ]);
  const byHand = [...changes.keys()].filter((theirs) => !changed.has(theirs));
  const sections = [
    [`The change to plugins in ${edit?.name ?? file.name}:`, ...diffOf(changes)].join('\n  '),
    ...replaced.flatMap((plugin) => differencesFor(plugin, inspection)),
    ...notes,
  ];
  if (byHand.length > 0)
    sections.push(`Change ${byHand.join(', ')} yourself: the list does not hold the name as plain text.`);
  if (edit && write) {
    await writeFileAtomically(edit.path, edit.bytes);
    const old = [...changed.keys()].join(' ');
    sections.push(`Changed ${edit.name}. With ${UMBRELLA} among your devDependencies, run "npm uninstall ${old}".`);
  } else if (edit) sections.push('Nothing was changed. Add --write to make the change.');
  return { text: sections.join('\n\n'), exitCode: write && byHand.length > 0 ? 1 : 0 };
}
