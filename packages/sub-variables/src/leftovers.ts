// The places where a `#{…}` is not converted, and so would reach AWS as text.
import {
  isDeclared,
  isMeantAsPseudoParameter,
  looksLikeReference,
} from '@stagekit/cloudformation/internal/sub-variables/names';
import { pathMatcher } from '@stagekit/cloudformation/internal/sub-variables/paths';
import { fillSubText, hasEscape } from '@stagekit/cloudformation/internal/sub-variables/text';
import { bulleted, StagekitError, valueAt } from '@stagekit/core/internal';
import type { Environment, Service, Template } from '@stagekit/core/internal';
import type { NamedTemplate } from '@stagekit/core/internal/packaging/templates';
import { firstLines } from '@stagekit/core/internal/util/lists';
import { placeOf, propertiesIn, type Path } from '@stagekit/core/internal/util/walk';
import type { Config } from './config.js';
import { OWN_VARIABLES, type ConvertedPlaces } from './template.js';

const MOST_SHOWN = 50;

/** Each as in "#{X} in place". */
function variablesIn(
  root: object,
  isMeant: (name: string, path: Path) => boolean,
  skips: (path: Path) => boolean,
): string[] {
  const found: string[] = [];
  for (const { holder, key, path } of propertiesIn(root, skips)) {
    const text = holder[key];
    if (typeof text !== 'string' || !text.includes('#{')) continue;
    fillSubText(text, {
      isReference(name) {
        if (isMeant(name, path)) found.push(`#{${name}} in ${placeOf(path)}`);
        return false;
      },
    });
  }
  return found;
}

/** Settings that go into the framework's or a plugin's own AWS calls, and never into the template. */
const DEPLOY_TIME_SETTINGS = [
  'provider.iam.deploymentRole',
  'provider.cfnRole',
  'provider.stackName',
  'provider.stackTags',
  'provider.stackPolicy',
  'provider.stackParameters',
  'provider.notificationArns',
  'provider.rollbackConfiguration',
  'provider.deploymentPrefix',
  'provider.deploymentBucket',
  'custom.deploymentBucket.policy',
  'custom.deploymentBucket.accessLog',
  'custom.deploymentBucket.tags',
  'custom.kmsKeyId',
  'custom.kmsKeyPolicy',
  'custom.kmsKeyTags',
];

export function refuseVariablesInSettings(service: Service, { ignore }: Config): void {
  const isMeant = (name: string): boolean =>
    isMeantAsPseudoParameter(name) || isDeclared(name, service.resources ?? {});
  const settings = Object.fromEntries(
    DEPLOY_TIME_SETTINGS.map((place) => [place, valueAt(service, ...place.split('.'))]),
  );
  const found = variablesIn(settings, isMeant, pathMatcher(ignore));
  if (found.length === 0) return;
  throw new StagekitError(
    'SUB_VARIABLE_OUTSIDE_TEMPLATE',
    `${bulleted('These settings never reach the template, so nothing fills in their variables:', firstLines(found, MOST_SHOWN))}\n` +
      "Use the framework's ${aws:accountId} or ${aws:region}, or list the setting in custom.subVariables.ignore to send the text.",
  );
}

/** Stops at a variable that went into a nested stack as text, and warns of one where CloudFormation takes no function. */
export function checkLeftovers(
  templates: NamedTemplate[],
  { ignore }: Config,
  converted: ConvertedPlaces,
  warn: (message: string) => void,
): void {
  const isIgnored = pathMatcher(ignore);
  const skips = (path: Path): boolean => isIgnored(path) || converted.has(path);
  const isKnown = (name: string): boolean => templates.some(({ template }) => isDeclared(name, template));
  const hasOwnVariables = (template: Template, [, id]: Path): boolean =>
    OWN_VARIABLES.test(String(valueAt(template.Resources, String(id), 'Type')));
  const [root, ...nested] = templates;
  const moved = nested.flatMap(({ stack = '', template }) => {
    const isMeant = (name: string, path: Path): boolean =>
      isKnown(name) || (looksLikeReference(name) && !hasOwnVariables(template, path));
    return variablesIn(template, isMeant, skips).map((place) => `${place} of ${stack}`);
  });
  const toKeep = 'To keep such text as it is, list its place in custom.subVariables.ignore.';
  if (moved.length > 0) {
    const heading = 'These variables went into a nested stack before they named anything in the template:';
    throw new StagekitError('UNKNOWN_SUB_VARIABLE', `${bulleted(heading, firstLines(moved, MOST_SHOWN))}\n${toKeep}`);
  }
  const closed = variablesIn(root?.template ?? {}, (name) => isKnown(name) || isMeantAsPseudoParameter(name), skips);
  if (closed.length === 0) return;
  const heading = 'CloudFormation takes no function in these places, so their variables ship as text:';
  warn(`${bulleted(heading, firstLines(closed, MOST_SHOWN))}\n${toKeep}`);
}

/** Whoever chose a password did not write `##{…}` for this plugin. The shell has the env files' values by now. */
export function respeltValues(variables: Environment, shell: Record<string, string | undefined>): string[] {
  const foreign = Object.values(shell).filter((value) => value !== undefined && hasEscape(value)) as string[];
  return Object.entries(variables)
    .filter(([, value]) => typeof value === 'string' && foreign.some((text) => value.includes(text)))
    .map(
      ([name]) =>
        `The value of ${name} comes from an env file or the shell, and sub-variables reads its "##{" or "#{!" as an escape ` +
        `and changes it. To ship it as it is, list Resources.*.Properties.Environment.Variables.${name} in custom.subVariables.ignore.`,
    );
}
