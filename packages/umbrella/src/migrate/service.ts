// What `migrate` would change in one service, and what it has to say about that.
import { bulleted, ownListing, UMBRELLA } from '@stagekit/core/internal';
import { replacedPlugins, type Inspection, type Replaced } from '../inspect.js';
import { addOnsOfOffline, OFFLINE, offerOfLocal } from './add-ons.js';
import { DIFFERENCES } from './differences/index.js';
import { namesLeftInScript, planEdit, type Edit } from './edit.js';

export interface Migration {
  inspection: Inspection;
  text: string;
  edit?: Edit | undefined;
  /** Whether a name is left that the user must change. */
  isIncomplete: boolean;
  /** Whether an add-on will go on importing serverless-offline. */
  needsAlias: boolean;
}

function differencesFor({ name, theirs }: Replaced, inspection: Inspection, said: Set<string>): string[] {
  const texts = DIFFERENCES[name].filter(({ appliesTo }) => appliesTo?.(inspection) ?? true).map(({ text }) => text);
  const lines = texts.filter((text) => !said.has(text));
  for (const text of lines) said.add(text);
  const repeated = texts.length - lines.length;
  if (repeated > 0) lines.push(`${repeated} of the differences that are listed above.`);
  return lines.length > 0 ? [bulleted(`What differs from ${theirs} for this service:`, lines)] : [];
}

const diffOf = (changes: ReadonlyMap<string, string | null>): string[] =>
  [...changes].flatMap(([theirs, ours]) => [`- ${theirs}`, ...(ours === null ? [] : [`+ ${ours}`])]);

/**
 * Each plugin is swapped where it stands, so the order holds and no plugin comes in that the service did not have.
 * `said` holds the differences that were printed for earlier services.
 */
export function migrationOf(inspection: Inspection, said: Set<string>): Migration {
  const { file, service } = inspection;
  const unread = service.plugins.find((name) => name.includes('${'));
  const edit = planEdit(inspection);
  // The text also has the plugins of other stages, and the configuration those that a variable names.
  const changed = new Map(edit?.changes.map(({ name, to }) => [name, to]));
  const replaced = replacedPlugins({ file, service: { plugins: [...service.plugins, ...changed.keys()] } });
  const notes = [
    ...(unread === undefined ? [] : [`${unread} under plugins has no value here, so check it yourself.`]),
    ...namesLeftInScript(inspection, edit),
    ...offerOfLocal(inspection),
  ];
  if (replaced.length === 0) {
    const text = [`${file.name} lists no plugin that ${UMBRELLA} replaces.`, ...notes].join('\n');
    return { inspection, text, isIncomplete: false, needsAlias: false };
  }
  const changes = new Map([
    ...replaced.map(({ name, theirs, ours }) => [theirs, ownListing(service, name) ? null : ours] as const),
    ...changed,
  ]);
  const byHand = [...changes.keys()].filter((theirs) => !changed.has(theirs));
  const sections = [
    [`The change to plugins in ${edit?.name ?? file.name}:`, ...diffOf(changes)].join('\n  '),
    ...replaced.flatMap((plugin) => differencesFor(plugin, inspection, said)),
    ...notes,
  ];
  if (byHand.length > 0)
    sections.push(`Change ${byHand.join(', ')} yourself: the list does not hold the name as plain text.`);
  const needsAlias = changes.has(OFFLINE) && addOnsOfOffline(inspection).length > 0;
  return { inspection, text: sections.join('\n\n'), edit, isIncomplete: byHand.length > 0, needsAlias };
}
