// The host runs the hooks of an event in the order of `plugins:`, and has no public way to go first or last.
import type { Hook, Serverless } from './types.js';

interface Registered {
  pluginName: string;
  hook: Hook;
}

function hooksOf({ pluginManager }: Serverless, event: string): Registered[] {
  const { hooks } = pluginManager as unknown as { hooks: Record<string, Registered[] | undefined> };
  return (hooks[event] ??= []);
}

/** Runs ahead of the hooks that plugins declare for the event. Call it from a constructor. */
export function hookFirst(serverless: Serverless, event: string, hook: Hook): void {
  hooksOf(serverless, event).unshift({ pluginName: 'stagekit', hook });
}

/** Runs after the hooks that plugins declare for the event. Call it from a constructor. */
export function hookLast(serverless: Serverless, event: string, hook: Hook): void {
  // By `initialize` every plugin is loaded.
  const register: Hook = () => hooksOf(serverless, event).push({ pluginName: 'stagekit', hook });
  hooksOf(serverless, 'initialize').push({ pluginName: 'stagekit', hook: register });
}

/** The user's `resources` are in the template. Plugins that split it into nested stacks work here. */
export const TEMPLATE_MERGED = 'after:aws:package:finalize:mergeCustomProviderResources';

/** The last moment at which the template can change. */
export const TEMPLATE_FINISHED = 'before:aws:package:finalize:saveServiceState';
