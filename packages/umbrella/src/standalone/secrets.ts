// `serverless-stagekit secrets …`: the plugin's commands, on a service that the config library reads.
import { awsAccess } from '@stagekit/config/internal/access';
import { read, type Service } from '@stagekit/config/internal/service';
import { regionOf, stageOf } from '@stagekit/config/internal/sources/local';
import type { Steps } from '@stagekit/config/internal/variables/scheduler';
import {
  adaptUtils,
  didYouMean,
  StagekitError,
  textOption,
  valueAt,
  type CliOptions,
  type Log,
} from '@stagekit/core/internal';
import { plainUtils } from '@stagekit/core/internal/host/headless';
import { formatTable } from '@stagekit/core/internal/util/table';
import { SUBCOMMANDS, type Subcommand } from '@stagekit/encrypted/internal/commands/definitions';
import { COMMANDS } from '@stagekit/encrypted/internal/commands/index';
import type { Project } from '@stagekit/encrypted/internal/project';
import { parseOptions, usageOf } from './arguments.js';

/** Only a new data key needs these, and their variables may need AWS. */
function* keySettings(service: Service): Steps<object> {
  const settings: Record<string, unknown> = {};
  for (const key of ['kmsKeyId', 'kmsKeyPolicy', 'kmsKeyTags']) settings[key] = yield* service.value('custom', key);
  return settings;
}

function readProject(options: CliOptions, log: Log, withKeys = false): Promise<Project> {
  const given = { path: textOption(options, 'config'), options, warn: () => undefined };
  const aws: Project['aws'] = async () => {
    const { standaloneAwsOptions } = await import('@stagekit/core/internal/aws');
    const access = await read(given, (service) => awsAccess(service.resolver, options, service.envFiles.whole));
    return { ...access, ...standaloneAwsOptions('encrypted', access.region) };
  };
  return read(given, function* (service): Steps<Project> {
    const name = yield* service.value('service');
    const encryption = {
      inherit: yield* service.value('custom', 'encryption', 'inherit'),
      recipients: withKeys ? yield* service.value('custom', 'encryption', 'recipients') : undefined,
    };
    const dotenv = { variableExpansion: yield* service.value('custom', 'dotenv', 'variableExpansion') };
    return {
      dir: service.file.dir,
      file: service.file.name,
      service: String(valueAt(name, 'name') ?? name),
      stage: yield* stageOf(service.resolver, options),
      region: yield* regionOf(service.resolver, options),
      custom: { ...(withKeys && (yield* keySettings(service))), encryption, dotenv },
      variables: service.envFiles.whole,
      log,
      aws,
      withKeySettings: (stage) => readProject({ ...options, stage }, log, true),
    };
  });
}

const USAGE = `Usage: serverless-stagekit secrets <command> [options]

Commands:
${formatTable(Object.entries(SUBCOMMANDS).map(([word, { usage }]) => [`  ${word}`, usage]))}`;

const isSubcommand = (word: string): word is Subcommand => Object.hasOwn(SUBCOMMANDS, word);

export async function secrets([word = '', ...args]: string[]): Promise<void> {
  if (!isSubcommand(word)) {
    if (word === '--help' || word === '-h') return void process.stdout.write(`${USAGE}\n`);
    throw new StagekitError(
      'UNKNOWN_COMMAND',
      `Name a command.${didYouMean(word, Object.keys(SUBCOMMANDS))}\n\n${USAGE}`,
    );
  }
  const options = parseOptions(args, `secrets ${word}`, SUBCOMMANDS[word]);
  const utils = adaptUtils(plainUtils(options.verbose === true));
  if (options.help) utils.writeText(usageOf(`secrets ${word}`, SUBCOMMANDS[word]));
  // The one command that needs no service.
  else if (word === 'keygen')
    await (await import('@stagekit/encrypted/internal/commands/keys')).printNewIdentity(utils);
  else await (await COMMANDS[word]())(await readProject(options, utils.log), options, utils);
}
