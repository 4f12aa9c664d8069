// Stops a deploy or a rollback of a protected stage that would lose data. It runs before anything is written.
import { join } from 'node:path';
import { bulleted, codeOf, messageOf, StagekitError } from '@stagekit/core/internal';
import type { CliOptions, Log, Serverless, Utils } from '@stagekit/core/internal';
import { rollbackTemplateOf } from '@stagekit/core/internal/host/rollback';
import { PACKAGE_FOLDER } from '@stagekit/core/internal/host/set-aside';
import { escapeControls } from '@stagekit/core/internal/util/table';
import { openAccount, type Account } from './aws/account.js';
import { compare } from './changes/compare.js';
import { MACRO_WARNING, unreadStacks, usesMacros } from './check/templates.js';
import { allowedLosses } from './guard-remove.js';
import { fateSentence } from './render/words.js';
import { parametersOf, readStacks, shipmentOf, type Shipment, type Stacks } from './stacks/read.js';
import { parseTemplate } from './stacks/sources.js';

/** A command that is about to update the stack. */
interface Update {
  command: 'deploy' | 'rollback';
  shipment: (account: Account) => Shipment | Promise<Shipment>;
}

const WORDS = {
  deploy: {
    verb: 'deploy',
    risk: 'is protected, and this deploy would lose data',
    outcome: 'Nothing was deployed. "serverless plan" shows every change.',
  },
  rollback: {
    verb: 'roll back',
    risk: 'is protected, and this rollback would lose data',
    outcome: 'Nothing was rolled back.',
  },
};

async function stacksToGuard(serverless: Serverless, stage: string, { command, shipment }: Update): Promise<Stacks> {
  try {
    const account = await openAccount(serverless);
    return await readStacks(serverless, await shipment(account), account);
  } catch (cause) {
    if (codeOf(cause) === undefined) throw cause;
    throw new StagekitError(
      'STACK_UNREADABLE',
      `Stage "${stage}" is protected, and without its deployed template nothing says that this ${command} keeps its data. ` +
        `${messageOf(cause)}\nTo ${WORDS[command].verb} without this check, take the stage out of custom.stagekit.protect.`,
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

async function guard(serverless: Serverless, options: CliOptions, log: Log, update: Update): Promise<void> {
  const { command } = update;
  const { verb, risk, outcome } = WORDS[command];
  const stage = serverless.getProvider('aws').getStage();
  const allowed = allowedLosses(options);
  const risks = risksOf(await stacksToGuard(serverless, stage, update), log);
  for (const name of allowed) {
    const loss = risks.get(name);
    log.warning(
      escapeControls(loss ? `Allowed: ${loss}` : `--allow-loss ${name} names nothing that this ${command} loses.`),
    );
  }
  const refused = [...risks].filter(([name]) => !allowed.includes(name));
  if (refused.length === 0) return;
  const flags = [...risks.keys()].map((name) => `--allow-loss ${name}`).join(' ');
  const sentences = refused.map(([, sentence]) => escapeControls(sentence));
  throw new StagekitError(
    'DATA_LOSS',
    `${bulleted(`Stage "${stage}" ${risk}:`, sentences)}\n` + `${outcome} To accept the loss, ${verb} with ${flags}`,
  );
}

export async function guardDeploy(serverless: Serverless, options: CliOptions, { log }: Utils): Promise<void> {
  // By now the host has copied a given package into its own folder.
  const shipment = shipmentOf(serverless, serverless.service.provider, join(serverless.serviceDir, PACKAGE_FOLDER));
  await guard(serverless, options, log, { command: 'deploy', shipment: () => shipment });
}

/** A rollback deploys an earlier template with today's `stackParameters`. Its nested templates are all in S3. */
export async function guardRollback(serverless: Serverless, options: CliOptions, { log }: Utils): Promise<void> {
  const object = await rollbackTemplateOf(serverless);
  if (!object) return;
  const shipment = async (account: Account): Promise<Shipment> => ({
    template: parseTemplate(await account.objectText(object), `s3://${object.bucket}/${object.key}`),
    parameters: parametersOf(serverless, serverless.service.provider),
    inPackage: new Map(),
  });
  await guard(serverless, options, log, { command: 'rollback', shipment });
}
