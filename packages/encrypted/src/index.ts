import { existsSync } from 'node:fs';
import { join } from 'node:path';
import {
  adaptHost,
  asDataCommand,
  checkFinishedTemplates,
  commandOf,
  defineSource,
  environmentPipeline,
  guardZips,
  hookFirst,
  hookLast,
  TEMPLATE_MERGED,
  warnOnce,
  isRecord,
  refuseCounterpart,
  textOption,
  valueAt,
} from '@stagekit/core/internal';
import type { CliOptions, Commands, Hooks, HostUtils, Serverless, VariableSource } from '@stagekit/core/internal';
import { schema } from './config.js';
import type { FoundSealedFile } from './file/sealed-files.js';
import type { Session } from './session.js';

const name = { name: { usage: "The secret's name", type: 'string', shortcut: 'n', required: true } } as const;
const path = { path: { usage: 'The file, relative to the service', type: 'string', required: true } } as const;
const key = { usage: 'The KMS key to move to; by default custom.kmsKeyId', type: 'string' } as const;
const overwrite = { usage: 'Replace a plain file that differs', type: 'boolean' } as const;

const SUBCOMMANDS = {
  set: { usage: 'Stores a secret, read from a hidden prompt or stdin', options: name },
  get: { usage: 'Prints a secret', options: name },
  list: { usage: "Prints the secrets' names" },
  remove: { usage: 'Removes a secret', options: name },
  import: { usage: 'Stores the values of an env or JSON file', options: path },
  rotate: { usage: 'Encrypts the secrets file with a new data key', options: { key } },
  seal: { usage: 'Encrypts a whole file as FILE.enc', options: path },
  unseal: { usage: 'Restores a file from FILE.enc', options: { ...path, overwrite } },
} satisfies Commands;

/** Under the umbrella, a service may use these common words for settings of its own. */
function isConfigured({ service: { custom } }: Serverless): boolean {
  const [encrypted, encryption] = [valueAt(custom, 'encrypted') ?? false, valueAt(custom, 'encryption')];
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

  constructor(serverless: Serverless, options: CliOptions, hostUtils: HostUtils) {
    refuseCounterpart(serverless.service, 'encrypted');
    const utils = adaptHost(serverless, hostUtils);
    const pipeline = environmentPipeline(serverless, utils.log);
    const usedNames = new Set<string>();
    const isUsed = (): boolean => usedNames.size > 0 || isConfigured(serverless);
    let started: Promise<Session> | undefined;
    const session = (): Promise<Session> | undefined =>
      isUsed()
        ? (started ??= import('./session.js').then(
            ({ Session }) => new Session(serverless, utils, pipeline, usedNames),
          ))
        : undefined;
    const warn = warnOnce(utils.log);
    let sealedFiles: FoundSealedFile[] = [];

    this.configurationVariablesSources = defineSource({
      name: 'secrets',
      takes: [],
      warn,
      resolve: async (request) => (await import('./variable-source.js')).resolveSecret(request, serverless, usedNames),
    });
    guardZips(serverless, utils.log, async (files) => {
      if (files.some((path) => path.endsWith('.enc'))) {
        sealedFiles = await (await import('./file/sealed-files.js')).checkSealedFiles(files, serverless, utils.log);
      }
      return (await session())?.filesWithSecrets(files) ?? {};
    });
    const grant = (step: 'grantToProviderRole' | 'grantToTemplateRoles') => async (): Promise<void> => {
      const access = (await session())?.access;
      if (access) await (await import('./access.js'))[step](access, sealedFiles);
    };
    hookFirst(serverless, TEMPLATE_MERGED, grant('grantToTemplateRoles'));
    checkFinishedTemplates(serverless, async (templates) => (await session())?.protectState(await templates()));
    hookLast(serverless, 'after:deploy:function:packageFunction', async () =>
      (await session())?.checkZips(textOption(options, 'function')),
    );
    pipeline.addMerger(async (parts) => (isUsed() ? (await import('./environment.js')).joinedManifest(parts) : {}));
    pipeline.add('encrypt', async (variables, request) => (await session())?.encrypt(variables, request) ?? variables);
    pipeline.add('reveal', async (variables, request) => (await session())?.reveal(variables, request) ?? variables);
    this.hooks = pipeline.withHooks({
      // Deploying a package replaces `custom` with the package's ciphertext, so the settings are read first.
      initialize: () =>
        commandOf(serverless) === 'deploy' && (options.package ?? serverless.service.package.path) && session(),
      'before:package:cleanup': async () => (await session())?.prepare(),
      'before:deploy:function:initialize': async () => (await session())?.prepare(),
      'before:package:setupProviderConfiguration': grant('grantToProviderRole'),
      'before:print:print': async () => {
        const file = join(serverless.serviceDir, `secrets.${serverless.getProvider('aws').getStage()}.yml`);
        if (isConfigured(serverless) || existsSync(file)) (await import('./mask.js')).maskForPrint(serverless);
      },
      'after:remove:remove': async () =>
        isUsed() && (await import('./read-config.js')).sayKeyIsKept(serverless, utils.log),
      ...Object.fromEntries(
        (Object.keys(SUBCOMMANDS) as (keyof typeof SUBCOMMANDS)[]).map((word) => [
          `secrets:${word}:run`,
          () =>
            asDataCommand(utils.log, async () =>
              (await import('./file/commands.js')).COMMANDS[word](serverless, options, utils),
            ),
        ]),
      ),
    });
  }
};
