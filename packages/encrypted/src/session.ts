import { codeOf, commandOf, isLocal, localCloudOf, messageOf, warnOnce } from '@stagekit/core/internal';
import type { Environment, EnvironmentPipeline, EnvironmentRequest, FileChoice } from '@stagekit/core/internal';
import type { Serverless, Utils } from '@stagekit/core/internal';
import { refreshWrittenCopy, stateOf } from '@stagekit/core/internal/host/state';
import type { NamedTemplate } from '@stagekit/core/internal/packaging/templates';
import { memo } from '@stagekit/core/internal/util/memo';
import type { AccessInput } from './access.js';
import type { Config } from './config.js';
import { Encryptor } from './encryptor.js';
import { copiesIn, manifestOf, namesWithTokens, secretNamesIn, withoutNames, withSecrets } from './environment.js';
import { detectorOf, MASK, refuseLeaks, refuseTokens } from './leaks.js';
import { LocalRun } from './local/local-run.js';
import { projectOf, type Project } from './project.js';
import { secretVariableNames } from './protection.js';
import { checkFunctionNames, readConfig } from './read-config.js';
import { checkFitsKms } from './sealer.js';
import { openTokens, referencesIn, variableOf, withTokensOpened } from './tokens.js';
import { isTransparent, languageOf } from './transparent/runtimes.js';
import { sealTokens } from './transparent/variables.js';
import { identitiesBehind, openReferences } from './values.js';

const NO_AWS = ['AWS_CREDENTIALS', 'AWS_ACCESS_DENIED', 'AWS_CALL_FAILED'];

/** The secrets of one run of the framework. The settings are read once, since packaging replaces them with ciphertext. */
export class Session {
  readonly #project: Project;
  readonly #config: Config;
  readonly #encryptor: Encryptor;
  readonly #warn: (message: string) => void;
  readonly #secretVariables: string[];
  readonly #packaged = new Map<string, string>();
  /** The functions that need the wrapper, each with its variables. */
  readonly #wrapped = new Map<string, Environment>();

  readonly #opened = memo(async () => {
    const { stored, failures } = await openReferences(this.#project, this.usedReferences);
    const written = Object.entries(this.#config.encrypted);
    const secrets = new Map(written.map(([name, value]) => [name, openTokens(String(value), stored)]));
    if (stored.size > 0) {
      const { openPlainPlaces } = await import('./plain-places.js');
      openPlainPlaces(this.serverless, this.#config, stored, this.#warn);
    }
    return { stored, secrets, failures };
  });

  /** For what ships, where nothing may stand in. */
  readonly #values = memo(async () => {
    const { failures, ...values } = await this.#opened();
    if (failures.length > 0) throw failures[0];
    return values;
  });

  /** The secrets whose text must not ship. */
  readonly #watched = memo(async () => {
    const { secrets, stored } = await this.#values();
    const { allowPlain } = this.#config.encryption;
    const transparent = this.#transparentReferences().map((one): [string, string] => [one, stored.get(one) ?? '']);
    // In a variable or a zip, one of these would give away every secret of the repository.
    const identities = await identitiesBehind(this.#project, this.usedReferences);
    return [...secrets, ...transparent, ...identities].filter(([name]) => !allowPlain.includes(name));
  });

  readonly #detector = memo(async () => detectorOf(await this.#watched()));

  readonly #localRun = memo(async () => {
    const aws = async (): ReturnType<Project['aws']> =>
      (await localCloudOf(this.serverless))?.awsOptions() ?? this.#project.aws();
    return new LocalRun({ ...(await this.#opened()), config: this.#config, aws, warn: this.#warn });
  });

  constructor(
    private readonly serverless: Serverless,
    utils: Utils,
    private readonly pipeline: EnvironmentPipeline,
    private readonly usedReferences: ReadonlySet<string>,
  ) {
    this.#project = projectOf(serverless, utils.log);
    this.#config = readConfig(this.#project);
    this.#warn = warnOnce(utils.log);
    this.#secretVariables = secretVariableNames(serverless.service);
    this.#encryptor = new Encryptor(serverless, this.#project, utils, this.#warn);
    checkFunctionNames(this.#config, Object.keys(serverless.service.functions), this.#warn);
  }

  /** Opens the tokens before the host compiles or zips anything. */
  async prepare(): Promise<void> {
    await this.#detector();
  }

  async filesWithSecrets(files: readonly string[]): Promise<FileChoice> {
    const { filesWithSecrets } = await import('./plaintext-files.js');
    return filesWithSecrets(files, {
      serverless: this.serverless,
      secretsIn: await this.#detector(),
      dotenvFiles: this.pipeline.loadedFiles,
      secretVariables: this.#secretVariables,
      log: this.#project.log,
    });
  }

  get access(): AccessInput {
    const keyArn = async (): Promise<string> => (await this.#encryptor.cipher()).arn;
    return { serverless: this.serverless, config: this.#config, keyArn, warn: this.#warn };
  }

  async encrypt(given: Environment, request: EnvironmentRequest): Promise<Environment> {
    const { consumer, functionKey } = request;
    const variables = await this.#withoutCopies(given, functionKey ?? '');
    if (!isLocal(consumer)) return this.#encrypted(variables, request);
    const { secrets, failures } = await this.#opened();
    const isPlain = this.#config.encryption.local === 'plain' || isTransparent(this.#config, functionKey);
    if (!isPlain && failures.length === 0) {
      try {
        return await this.#encrypted(variables, request);
      } catch (error) {
        if (consumer === 'export-env' || !NO_AWS.includes(codeOf(error) ?? '')) throw error;
        this.#warn(`Functions get their secrets as plain text, which secrets() reads too. ${messageOf(error)}`);
      }
    }
    // A file that was asked to hold ciphertext must not get plaintext.
    if (!isPlain && consumer === 'export-env') throw failures[0];
    // The values go in last, so that no other step reads `#{X}` or the like into them.
    const names = secretNamesIn(variables, secrets);
    const withTokens = isTransparent(this.#config, functionKey) ? namesWithTokens(withoutNames(variables, names)) : [];
    const held = [...names.map((name) => [name, MASK]), ...withTokens.map((name) => [name, variables[name]])];
    return withSecrets(variables, { whole: held as [string, unknown][] }, { mode: 'plain' }, this.#config.encryption);
  }

  async reveal(variables: Environment, request: EnvironmentRequest): Promise<Environment> {
    return isLocal(request.consumer) ? (await this.#localRun()).reveal(variables, request) : variables;
  }

  /** Call it once the local environments are in the service. */
  async maskLogs(): Promise<void> {
    const { stored, secrets } = await this.#opened();
    const { maskOutput } = await import('./local/log-mask.js');
    maskOutput(this.serverless.service, [...stored.values(), ...secrets.values()]);
  }

  /** After the pipeline, and after every plugin that changes a handler or a zip. */
  async wrapFunctions(): Promise<void> {
    const command = commandOf(this.serverless);
    if (this.#wrapped.size === 0 || command === 'invoke local') return;
    for (const [key, variables] of command === 'deploy function' ? this.#wrapped : []) {
      const { refusePartialDeploy } = await import('./transparent/deploy-function.js');
      const manifest = manifestOf(variables);
      if (manifest) refusePartialDeploy(this.serverless, key, manifest, this.#config.kmsKeyAddRoleStatement);
    }
    const { wrapFunctions } = await import('./transparent/wrap.js');
    await wrapFunctions(this.serverless, [...this.#wrapped.keys()].sort());
  }

  /** The host is about to write the whole service to the state file, which it uploads. */
  async protectState(templates: NamedTemplate[]): Promise<void> {
    const { service } = this.serverless;
    const { secrets } = await this.#values();
    // A secret that no function has gets a constant: a fresh ciphertext would make every deploy look like a change.
    const encrypted = Object.fromEntries([...secrets.keys()].map((name) => [name, this.#packaged.get(name) ?? MASK]));
    if (secrets.size > 0) service.custom = { ...service.custom, encrypted };
    refreshWrittenCopy(service);
    refuseTokens(templates);
    const nested = templates.flatMap(({ stack, template }) =>
      stack === undefined ? [] : [[stack, template] as const],
    );
    refuseLeaks({ ...stateOf(service), ...Object.fromEntries(nested) }, await this.#detector());
    await this.checkZips();
  }

  async checkZips(functionKey?: string): Promise<void> {
    if ((await this.#watched()).length === 0) return;
    const { refuseSecretsInZips } = await import('./artifacts.js');
    await refuseSecretsInZips(this.serverless, await this.#detector(), this.#warn, functionKey);
  }

  /** The secrets that ship only as ciphertext, by `transparent`. One that an excepted function gets is plain there. */
  #transparentReferences(): string[] {
    if (!this.#config.encryption.transparent) return [];
    const { provider, functions } = this.serverless.service;
    const referencesOf = (isWanted: boolean): string[] =>
      Object.entries(functions)
        .filter(([key]) => isTransparent(this.#config, key) === isWanted)
        .map(([, { environment }]) => ({ ...provider.environment, ...environment }))
        .flatMap((variables) => referencesIn(withoutNames(variables, Object.keys(this.#config.encrypted))));
    const plain = referencesOf(false);
    return [...new Set(referencesOf(true))].filter((reference) => !plain.includes(reference));
  }

  async #encrypted(variables: Environment, request: EnvironmentRequest): Promise<Environment> {
    const { consumer, functionKey } = request;
    const { encryption } = this.#config;
    const { secrets, stored } = await this.#values();
    const names = secretNamesIn(variables, secrets);
    const isWrapped = isTransparent(this.#config, functionKey);
    const others = isWrapped
      ? withoutNames(variables, names)
      : await this.#plain(withoutNames(variables, names), request);
    // Without the wrapper, a token that is still here belongs to a local run, and `reveal` opens it.
    const toSeal = isWrapped ? others : {};
    const withTokens = namesWithTokens(toSeal);
    // The mode is each function's own, so the provider's secrets move into the functions.
    if (isWrapped && functionKey === undefined) return withoutNames(others, withTokens);
    const key = functionKey ?? '';
    if (consumer === 'deploy function') {
      const definition = { ...this.serverless.service.functions[key], environment: others };
      refuseLeaks({ functions: { [key]: definition } }, await this.#detector());
    }

    const hasSecrets = names.length + withTokens.length > 0;
    const needsWrapper = isWrapped && (hasSecrets || Object.keys(encryption.live).length > 0);
    const language = needsWrapper ? languageOf(this.serverless.service, key) : undefined;
    // Lambda's Python has no AES.
    const mode = language === undefined ? encryption.mode : language === 'node' ? 'envelope' : 'kms';
    const seal = async (name: string, value: string): Promise<string> => {
      if (mode === 'kms') checkFitsKms(name, value);
      return (await this.#encryptor.sealer(mode, request)).seal(name, value);
    };
    const [own, { whole, inline }] = await Promise.all([
      Promise.all(
        names.map(async (name): Promise<[string, string]> => [name, await seal(name, secrets.get(name) ?? '')]),
      ),
      sealTokens(toSeal, stored, seal),
    ]);
    if (consumer === 'package' && !isWrapped)
      for (const [name, ciphertext] of own) this.#packaged.set(name, ciphertext);
    const header = hasSecrets ? await this.#encryptor.headerOf(mode, request, isWrapped) : { mode: 'kms' as const };
    const result = withSecrets({ ...variables, ...others }, { whole: [...own, ...whole], inline }, header, encryption);
    if (needsWrapper) this.#wrapped.set(key, result);
    return result;
  }

  /** Opens the tokens that are still closed: those of an excepted function, and those that a plugin copied early. */
  async #plain(variables: Environment, { consumer, functionKey = '' }: EnvironmentRequest): Promise<Environment> {
    // `reveal` opens them, after the steps that could misread the value.
    if (isLocal(consumer)) return variables;
    const { stored } = await this.#values();
    for (const name of this.#config.encryption.transparent ? namesWithTokens(variables) : []) {
      const { plainValueWarning } = await import('./plain-places.js');
      const remedy =
        'The function is in custom.encryption.except; to ship the value encrypted, list it in custom.encrypted.';
      this.#warn(plainValueWarning(`${name} of function "${functionKey}"`, referencesIn(variables[name]), remedy));
    }
    return withTokensOpened(variables, stored) as Environment;
  }

  /** Drops what dotenv injected with a secret's value. */
  async #withoutCopies(variables: Environment, functionKey: string): Promise<Environment> {
    const { secrets, stored } = await this.#opened();
    // After `secrets import`, the env file still holds the value under some name.
    const all = this.#config.encryption.transparent
      ? new Map([...secrets, ...[...stored].map(([one, value]) => [variableOf(one), value] as const)])
      : secrets;
    const own = this.serverless.service.functions[functionKey]?.environment ?? {};
    const injected = [...this.pipeline.injectedNames].filter((name) => !Object.hasOwn(own, name));
    const copies = copiesIn(variables, injected, all, this.#config.encryption.allowPlain);
    for (const [name, original] of copies) {
      this.#warn(
        `${name} from the env files holds the value of the secret ${original}, so functions do not get it. ` +
          `List ${name} in custom.dotenv.exclude to confirm that, or ${original} in custom.encryption.allowPlain to ship it.`,
      );
    }
    return withoutNames(variables, [...copies.keys()]);
  }
}
