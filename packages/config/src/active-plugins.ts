import { activationOf, pluginNamesIn, UMBRELLA, type PluginName } from '@stagekit/core/internal';
import type { Resolver } from './variables/resolver.js';
import type { Steps } from './variables/scheduler.js';

/** How a plugin comes to run for the service. Only what the answer depends on is resolved. */
export function* activationIn(resolver: Resolver, name: PluginName): Steps<ReturnType<typeof activationOf>> {
  const plugins = yield* resolver.property('plugins');
  if (!pluginNamesIn(plugins).includes(UMBRELLA)) return activationOf({ plugins }, name);
  const providerName = yield* resolver.property('provider', 'name');
  const disable = yield* resolver.property('custom', 'stagekit', 'disable');
  return activationOf({ plugins, providerName, disable }, name);
}
