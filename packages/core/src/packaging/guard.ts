// What goes into a zip is decided once, for all plugins together, and checked once when the zips are finished.
import { warnOnce } from '../config.js';
import { textOption } from '../host/commands.js';
import { hookLast, TEMPLATE_FINISHED } from '../host/hooks.js';
import type { Log, Serverless } from '../host/types.js';
import type { PrivateFiles } from './private-files.js';

export interface FileChoice {
  keepOut?: PrivateFiles;
  /** Absolute paths. A file with secrets is not packed for this. */
  pack?: string[];
  /** Is given all that stays out in the end. */
  report?: (keptOut: PrivateFiles) => void;
}

/** A plugin's own choice among the absolute paths of all files that a zip can take in. */
export type ZipRule = (files: readonly string[]) => Promise<FileChoice>;

function startGuard(serverless: Serverless, log: Log): ZipRule[] {
  const rules: ZipRule[] = [];
  let keptOut: PrivateFiles = new Map();
  const choose = async (): Promise<void> => {
    const { chooseFiles } = await import('./choose-files.js');
    keptOut = await chooseFiles(serverless, rules, log);
  };
  const check = async (onlyKey?: string): Promise<void> => {
    if (keptOut.size === 0) return;
    const { refusePrivateFilesInZips } = await import('./last-look.js');
    await refusePrivateFilesInZips(serverless, keptOut, warnOnce(log), onlyKey);
  };
  const chosenFunction = (): string | undefined => textOption(serverless.processedInput.options, 'function');
  hookLast(serverless, 'before:package:initialize', choose);
  hookLast(serverless, 'before:deploy:function:initialize', choose);
  hookLast(serverless, TEMPLATE_FINISHED, () => check());
  hookLast(serverless, 'after:deploy:function:packageFunction', () => check(chosenFunction()));
  return rules;
}

// A registered symbol, so that two installed copies of core share one guard.
const KEY = Symbol.for('stagekit.zip-guard');

/** Keeps private files out of the service's zips. Call it from a constructor, with the plugin's own rule if it has one. */
export function guardZips(serverless: Serverless, log: Log, rule?: ZipRule): void {
  const holder = serverless as { [KEY]?: ZipRule[] };
  const rules = (holder[KEY] ??= startGuard(serverless, log));
  if (rule) rules.push(rule);
}
