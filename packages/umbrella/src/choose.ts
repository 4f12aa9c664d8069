import { counterpartListing, ownListing, PLUGIN_NAMES, type PluginName, type Service } from '@stagekit/core/internal';

/** The plugins that the umbrella loads for a service. */
export function choosePlugins(
  service: Pick<Service, 'plugins' | 'provider'>,
  disabled: readonly string[],
): PluginName[] {
  return PLUGIN_NAMES.filter(
    (name) =>
      (service.provider.name === 'aws' || name === 'dotenv') &&
      !disabled.includes(name) &&
      ownListing(service, name) === undefined &&
      counterpartListing(service, name) === undefined,
  );
}
