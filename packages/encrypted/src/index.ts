import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { acceptFlag, adaptHost, asDataCommand, checkFinishedTemplates, commandOf } from '@stagekit/core/internal';
import { defineSource, environmentPipeline, guardZips, hookFirst, hookLast, isRecord } from '@stagekit/core/internal';
import { refuseCounterpart, TEMPLATE_MERGED, textOption, valueAt, warnOnce } from '@stagekit/core/internal';
import type { CliOptions, Commands, Hooks, HostUtils, Serverless, VariableSource } from '@stagekit/core/internal';
import { SUBCOMMANDS, type Subcommand } from './commands/definitions.js';
import { schema } from './config.js';
import type { FoundSealedFile } from './file/sealed-files.js';
import type { Project } from './project.js';
import { liveNames, protectionOf, replaceableNames, standInNames } from './protection.js';
import type { Session } from './session.js';
import { isTransparent } from './transparent/runtimes.js';
import type { SecretUses } from './variable-source.js';

const reveal = { usage: "Do not mask secrets in the handlers' logs", type: 'boolean' } as const;

/** Under the umbrella, a service may use these common words for settings of its own. */
function isConfigured({ service: { custom } }: Serverless): boolean {
  const encrypted = valueAt(custom, 'encrypted') ?? false;
  const encryption = valueAt(custom, 'encryption');
  return (
    typeof encrypted !== 'boolean' ||
    Boolean(valueAt(custom, 'kmsKeyAddRoleStatement')) ||
    (isRecord(encryption) && Object.keys(schema.properties.encryption.properties).some((known) => known in encryption))
  );
}

export = class EncryptedPlugin {
  readonly commands: Commands = {
    secrets: {
      usage: "Manages the stage's encrypted secrets file",
      type: 'container',
      commands: Object.fromEntries(
        Object.entries(SUBCOMMANDS).map(([word, command]) => [word, { ...command, lifecycleEvents: ['run'] }]),
      ),
    },
  };
  readonly configurationVariablesSources: Record<string, VariableSource>;
  readonly hooks: Hooks;
  readonly asyncInit: (() => void) | undefined;

  constructor(serverless: Serverless, options: CliOptions, hostUtils: HostUtils) {
    refuseCounterpart(serverless.service, 'encrypted');
    const utils = adaptHost(serverless, hostUtils);
    const pipeline = environmentPipeline(serverless, utils.log);
    const command = commandOf(serverless);
    const uses: SecretUses = { references: new Set(), missing: new Map() };
    const isUsed = (): boolean => uses.references.size > 0 || isConfigured(serverless);
    let started: Promise<Session> | undefined;
    const session = (): Promise<Session> | undefined =>
      isUsed()
        ? (started ??= import('./session.js').then(
            ({ Session }) => new Session(serverless, utils, pipeline, uses.references),
          ))
        : undefined;
    const project = async (): Promise<Project> => (await import('./project.js')).projectOf(serverless, utils.log);

    this.configurationVariablesSources = defineSource({
      name: 'secrets',
      takes: ['a stage'],
      warn: warnOnce(utils.log),
      resolve: async (request) => (await import('./variable-source.js')).resolveSecret(request, serverless, uses),
    });

    // The environment.
    pipeline.secrets = {
      standInNames: () => standInNames(serverless.service),
      replaceableNames: () => replaceableNames(serverless.service),
      liveNames: () => liveNames(serverless.service),
      missingSecrets: () => [...uses.missing.values()].sort(),
      storedNames: async (stage) => {
        const [{ storedNames }, { inheritIn, stagesOf }] = await Promise.all([
          import('./file/disk.js'),
          import('./inherit.js'),
        ]);
        return storedNames(serverless.serviceDir, stagesOf(stage, inheritIn(serverless.service.custom)));
      },
      protectionOf: (name, value, functionKey) => protectionOf(serverless.service, name, value, functionKey),
    };
    pipeline.add('encrypt', async (variables, request) => (await session())?.encrypt(variables, request) ?? variables);
    pipeline.add('reveal', async (variables, request) => (await session())?.reveal(variables, request) ?? variables);
    pipeline.addMerger(async (parts) => (isUsed() ? (await import('./environment.js')).joinedManifest(parts) : {}));

    // Local runs.
    if (command === 'invoke local') this.commands.invoke = { commands: { local: { options: { reveal } } } };
    if (command.startsWith('offline')) this.asyncInit = () => acceptFlag(serverless, { reveal }, 'offline');
    if (/^(invoke local|offline( start)?)$/.test(command) && options.reveal !== true) {
      hookLast(serverless, 'initialize', async () => (await session())?.maskLogs());
    }

    // Packaging.
    let sealedFiles: FoundSealedFile[] = [];
    guardZips(serverless, utils.log, async (files) => {
      if (files.some((path) => path.endsWith('.enc'))) {
        sealedFiles = await (await import('./file/sealed-files.js')).checkSealedFiles(files, await project());
      }
      return (await session())?.filesWithSecrets(files) ?? {};
    });
    const grant = (step: 'grantToProviderRole' | 'grantToTemplateRoles') => async (): Promise<void> => {
      const access = (await session())?.access;
      if (access) await (await import('./access.js'))[step](access, sealedFiles);
    };
    const prepare = async (): Promise<void> => (await session())?.prepare();
    const wrap = async (): Promise<void> => (await session())?.wrapFunctions();
    hookLast(serverless, 'before:package:compileFunctions', wrap);
    hookLast(serverless, 'before:deploy:function:deploy', async () => {
      await wrap();
      const { checkKeptEnvironment } = await import('./transparent/kept-environment.js');
      checkKeptEnvironment(serverless, textOption(options, 'function') ?? '', utils.log.warning);
    });
    hookFirst(serverless, TEMPLATE_MERGED, grant('grantToTemplateRoles'));
    checkFinishedTemplates(serverless, async (templates) => (await session())?.protectState(await templates()));
    hookLast(serverless, 'after:deploy:function:packageFunction', async () =>
      (await session())?.checkZips(textOption(options, 'function')),
    );

    const run = (word: Subcommand) => () =>
      asDataCommand(utils.log, async () => {
        const { COMMANDS } = await import('./commands/index.js');
        await (
          await COMMANDS[word]()
        )(await project(), options, utils);
      });
    this.hooks = pipeline.withHooks({
      // Deploying a package replaces `custom` with the package's ciphertext, so the settings are read first.
      initialize: () => command === 'deploy' && (options.package ?? serverless.service.package.path) && session(),
      'before:package:cleanup': prepare,
      'before:deploy:function:initialize': prepare,
      'before:package:setupProviderConfiguration': grant('grantToProviderRole'),
      'before:rollback:function:rollback': async () => {
        if (!isTransparent(serverless.service.custom)) return;
        const { refuseCodeWithoutWrapper } = await import('./transparent/rollback-function.js');
        await refuseCodeWithoutWrapper(serverless, await project(), options);
      },
      'before:print:print': async () => {
        const file = join(serverless.serviceDir, `secrets.${serverless.getProvider('aws').getStage()}.yml`);
        if (isConfigured(serverless) || existsSync(file)) (await import('./mask.js')).maskForPrint(serverless);
      },
      'after:remove:remove': async () => isUsed() && (await import('./read-config.js')).sayKeyIsKept(await project()),
      ...Object.fromEntries(
        (Object.keys(SUBCOMMANDS) as Subcommand[]).map((word) => [`secrets:${word}:run`, run(word)]),
      ),
    });
  }
};
