// Stops a deploy to a protected stage that would lose data. It runs before anything is uploaded.
import { join } from 'node:path';
import { bulleted, codeOf, messageOf, StagekitError } from '@stagekit/core/internal';
import type { CliOptions, Log, Serverless, Utils } from '@stagekit/core/internal';
import { PACKAGE_FOLDER } from '@stagekit/core/internal/host/set-aside';
import { escapeControls } from '@stagekit/core/internal/util/table';
import { openAccount } from './aws/account.js';
import { compare } from './changes/compare.js';
import { MACRO_WARNING, unreadStacks, usesMacros } from './check/templates.js';
import { allowedLosses } from './guard-remove.js';
import { fateSentence } from './render/words.js';
import { readStacks, shipmentOf, type Stacks } from './stacks/read.js';

async function stacksToGuard(serverless: Serverless, stage: string): Promise<Stacks> {
  // By now the host has copied a given package into its own folder.
  const folder = join(serverless.serviceDir, PACKAGE_FOLDER);
  const shipment = shipmentOf(serverless, serverless.service.provider, folder);
  try {
    return await readStacks(serverless, shipment, await openAccount(serverless));
  } catch (cause) {
    if (codeOf(cause) === undefined) throw cause;
    throw new StagekitError(
      'STACK_UNREADABLE',
      `Stage "${stage}" is protected, and without its deployed template nothing says that this deploy keeps its data. ` +
        `${messageOf(cause)}\nTo deploy without this check, take the stage out of custom.stagekit.protect.`,
      { cause },
    );
  }
}

/** What may lose data, by the name that `--allow-loss` takes for it. */
function risksOf(stacks: Stacks, log: Log): Map<string, string> {
  const { before, after } = stacks;
  if (!before) return new Map();
  if ([...after.templates.values(), ...before.templates.values()].some(usesMacros)) log.warning(MACRO_WARNING);
  const risks = new Map<string, string>();
  for (const change of compare(before, after).changes) {
    if (change.losesData) risks.set(change.logicalId, fateSentence(change));
  }
  for (const [logicalId, reason] of unreadStacks(stacks)) {
    // A stack that is new has nothing to lose.
    if (before.resources.has(logicalId))
      risks.set(logicalId, `The nested stack ${logicalId} cannot be compared. ${reason}`);
  }
  return risks;
}

export async function guardDeploy(serverless: Serverless, options: CliOptions, { log }: Utils): Promise<void> {
  const stage = serverless.getProvider('aws').getStage();
  const allowed = allowedLosses(options);
  const risks = risksOf(await stacksToGuard(serverless, stage), log);
  for (const name of allowed) {
    const risk = risks.get(name);
    log.warning(
      escapeControls(risk ? `Allowed: ${risk}` : `--allow-loss ${name} names nothing that this deploy loses.`),
    );
  }
  const refused = [...risks].filter(([name]) => !allowed.includes(name));
  if (refused.length === 0) return;
  const flags = [...risks.keys()].map((name) => `--allow-loss ${name}`).join(' ');
  const sentences = refused.map(([, sentence]) => escapeControls(sentence));
  throw new StagekitError(
    'DATA_LOSS',
    `${bulleted(`Stage "${stage}" is protected, and this deploy would lose data:`, sentences)}\n` +
      `Nothing was deployed. "serverless plan" shows every change. To accept the loss, deploy with ${flags}`,
  );
}
