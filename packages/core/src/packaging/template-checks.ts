import { hookLast, TEMPLATE_FINISHED } from '../host/hooks.js';
import type { Serverless } from '../host/types.js';
import type { NamedTemplate } from './templates.js';

/** Throws when the templates must not ship. `templates` reads them on first use. */
export type TemplateCheck = (templates: () => Promise<NamedTemplate[]>) => unknown;

function startChecks(serverless: Serverless): TemplateCheck[] {
  const checks: TemplateCheck[] = [];
  hookLast(serverless, TEMPLATE_FINISHED, async () => {
    let read: Promise<NamedTemplate[]> | undefined;
    const templates = (): Promise<NamedTemplate[]> =>
      (read ??= import('./templates.js').then(({ finishedTemplates }) => finishedTemplates(serverless)));
    for (const check of checks) await check(templates);
  });
  return checks;
}

const KEY = Symbol.for('stagekit.template-checks');

/** Has the finished templates checked, after every other plugin has changed them. Call it from a constructor. */
export function checkFinishedTemplates(serverless: Serverless, check: TemplateCheck): void {
  const holder = serverless as { [KEY]?: TemplateCheck[] };
  (holder[KEY] ??= startChecks(serverless)).push(check);
}
