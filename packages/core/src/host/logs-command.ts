// The host's `logs` command requires --function, and ignores a plugin that declares the option again.
import { valueAt } from '../util/values.js';
import type { CommandOption, Serverless } from './types.js';

/** Lets `sls logs` run without --function. Call it from a constructor. */
export function makeLogsFunctionOptional({ pluginManager }: Serverless): void {
  for (const plugin of pluginManager.plugins) {
    // The command line's schema shares this object with the plugin that declares it.
    const option = valueAt(plugin, 'commands', 'logs', 'options', 'function') as CommandOption | undefined;
    if (!option?.required) continue;
    option.required = false;
    option.usage = 'Function keys, with commas; by default all';
  }
}

/** A plugin's own events replace those of the host's command, and an empty list leaves them. */
export const eventsReplacingHost = (isOurs: boolean, event: string): string[] => (isOurs ? [event] : []);
