// What shows only once every plugin has added its resources, or moved them to nested stacks.
import { bulleted, didYouMean, StagekitError, valueAt, type Template } from '@stagekit/core/internal';
import { MOST_RESOURCES } from './external.js';
import { referencesIn } from './intrinsics.js';
import { ACTION_PROPERTIES } from './topics.js';

/** `ownIds` are the resources that the alarms added. */
export function checkFinishedTemplate(template: Template, ownIds: string[], warn: (message: string) => void): void {
  const { Resources = {}, Parameters = {}, Transform } = template;
  const own = ownIds.flatMap((id) => Resources[id] ?? []);
  const size = Object.keys(Resources).length;
  if (size > MOST_RESOURCES && own.length > 0) {
    warn(
      `The stack has ${size} resources, ${own.length} of them for alarms, and CloudFormation takes ${MOST_RESOURCES}. ` +
        'Set custom.alerts.externalStack: true to give the alarms a stack of their own.',
    );
  }

  // A transform makes further resources during the deploy.
  if (Transform) return;
  const known = new Set(Object.keys({ ...Resources, ...Parameters }));
  const actions = own.flatMap((one) => ACTION_PROPERTIES.map((property) => valueAt(one, 'Properties', property)));
  const missing = [...new Set(referencesIn(actions).map(({ logicalId }) => logicalId))].filter((id) => !known.has(id));
  if (missing.length === 0) return;
  const faults = missing.map((id) => `${id} is no resource or parameter of the service.${didYouMean(id, known)}`);
  throw new StagekitError('INVALID_ALARMS', bulleted("Correct custom.alerts.topics, or an alarm's actions:", faults));
}
