import { counterpartListing, listedPlugins, ownListing, PLUGIN_NAMES, UMBRELLA, type PluginName } from './suite.js';
import { valueAt } from './util/values.js';

/** The settings that decide which plugins run, as they are written. */
export interface PluginChoice {
  plugins: unknown;
  providerName?: unknown;
  /** `custom.stagekit.disable` */
  disable?: unknown;
}

export const pluginChoiceOf = (service: unknown): PluginChoice => ({
  plugins: valueAt(service, 'plugins'),
  providerName: valueAt(service, 'provider', 'name') ?? valueAt(service, 'provider'),
  disable: valueAt(service, 'custom', 'stagekit', 'disable'),
});

/** The names in `plugins`, whichever of its forms it has. */
export const pluginNamesIn = (plugins: unknown): string[] =>
  [valueAt(plugins, 'modules') ?? plugins].flat().filter((name) => typeof name === 'string');

/** The plugins that the umbrella loads, wherever it is listed. It steps aside for one that is listed by any name. */
export function umbrellaPlugins({ plugins, providerName, disable }: PluginChoice): PluginName[] {
  const service = { plugins: pluginNamesIn(plugins) };
  return PLUGIN_NAMES.filter(
    (name) =>
      (providerName === 'aws' || name === 'dotenv') &&
      ![disable].flat().includes(name) &&
      ownListing(service, name) === undefined &&
      counterpartListing(service, name) === undefined,
  );
}

/** How one of the suite's plugins comes to run for a service, or undefined when it does not. */
export function activationOf(choice: PluginChoice, name: PluginName): 'listed' | 'umbrella' | undefined {
  const service = { plugins: pluginNamesIn(choice.plugins) };
  if (ownListing(service, name) !== undefined) return 'listed';
  return listedPlugins(service).includes(UMBRELLA) && umbrellaPlugins(choice).includes(name) ? 'umbrella' : undefined;
}
