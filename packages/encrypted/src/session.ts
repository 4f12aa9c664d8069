import { dryRunOf, hasLocalCloud, isLocal, messageOf, warnOnce, withProgress } from '@stagekit/core/internal';
import type { Environment, EnvironmentPipeline, EnvironmentRequest, FileChoice } from '@stagekit/core/internal';
import type { Serverless, Utils } from '@stagekit/core/internal';
import { awsOptions } from '@stagekit/core/internal/aws';
import { refreshWrittenCopy, stateOf } from '@stagekit/core/internal/host/state';
import type { NamedTemplate } from '@stagekit/core/internal/packaging/templates';
import { memo } from '@stagekit/core/internal/util/memo';
import { regionOfKey } from '@stagekit/runtime/internal/formats';
import type { AccessInput } from './access.js';
import type { Config } from './config.js';
import { copiesIn, secretNamesIn, withSecrets } from './environment.js';
import { variablesCipher } from './kms.js';
import { detectorOf, MASK, refuseLeaks } from './leaks.js';
import { readConfig } from './read-config.js';
import { checkFitsKms, envelopeSealer, kmsSealer, type Sealer } from './sealer.js';
import { openTokens, refuseTokens } from './tokens.js';
import { openValues } from './values.js';

/** The secrets of one run of the framework. The settings are read once, since packaging replaces them with ciphertext. */
export class Session {
  readonly #config: Config;
  readonly #warn: (message: string) => void;
  readonly #packaged = new Map<string, string>();

  readonly #values = memo(() => openValues(this.serverless, this.utils.log, this.#config, this.usedNames));
  readonly #cipher = memo(() => variablesCipher(this.serverless, this.utils.log));
  readonly #detector = memo(async () => {
    const { secrets } = await this.#values();
    return detectorOf([...secrets].filter(([name]) => !this.#config.encryption.allowPlain.includes(name)));
  });
  readonly #sealer = memo((functionName: string | undefined) =>
    withProgress(this.utils, 'Encrypting secrets', () => this.#startSealer(functionName)),
  );

  constructor(
    private readonly serverless: Serverless,
    private readonly utils: Utils,
    private readonly pipeline: EnvironmentPipeline,
    private readonly usedNames: ReadonlySet<string>,
  ) {
    this.#config = readConfig(serverless);
    this.#warn = warnOnce(utils.log);
  }

  /** Opens the tokens before the host compiles or zips anything. */
  async prepare(): Promise<void> {
    await this.#values();
  }

  async filesWithSecrets(files: readonly string[]): Promise<FileChoice> {
    const { filesWithSecrets } = await import('./plaintext-files.js');
    return filesWithSecrets(files, this.serverless, await this.#detector(), this.pipeline.loadedFiles);
  }

  get access(): AccessInput {
    const keyArn = async (): Promise<string> => (await this.#cipher()).arn;
    return { serverless: this.serverless, config: this.#config, keyArn, warn: this.#warn };
  }

  async encrypt(given: Environment, request: EnvironmentRequest): Promise<Environment> {
    const { consumer, functionKey = '' } = request;
    const { encryption } = this.#config;
    const { secrets } = await this.#values();
    const variables = await this.#withoutCopies(given, functionKey);
    const names = secretNamesIn(variables, secrets);
    if (this.#isPlain(request)) {
      return withSecrets(
        variables,
        names.map((name) => [name, MASK]),
        { mode: 'plain' },
        encryption,
      );
    }
    const definition = this.serverless.service.functions[functionKey];
    if (consumer === 'deploy function') {
      const environment = Object.fromEntries(Object.entries(variables).filter(([name]) => !secrets.has(name)));
      refuseLeaks({ functions: { [functionKey]: { ...definition, environment } } }, await this.#detector());
    }
    if (names.length === 0) return withSecrets(variables, [], { mode: 'kms' }, encryption);
    if (encryption.mode === 'kms') for (const name of names) checkFitsKms(name, secrets.get(name) ?? '');
    const sealer = await this.#sealer(
      consumer === 'deploy function' || consumer === 'diff' ? definition?.name : undefined,
    );
    const sealed = await Promise.all(
      names.map(async (name): Promise<[string, string]> => [name, await sealer.seal(name)]),
    );
    if (consumer === 'package') for (const [name, ciphertext] of sealed) this.#packaged.set(name, ciphertext);
    const region = regionOfKey((await this.#cipher()).arn);
    const isElsewhere = region !== this.serverless.getProvider('aws').getRegion();
    return withSecrets(variables, sealed, { ...sealer.header, ...(isElsewhere && { region }) }, encryption);
  }

  /** Plain values go in last, so that no other step reads `#{X}` or the like into them. */
  async reveal(variables: Environment, request: EnvironmentRequest): Promise<Environment> {
    if (!this.#isPlain(request)) return variables;
    const { secrets } = await this.#values();
    return {
      ...variables,
      ...Object.fromEntries(secretNamesIn(variables, secrets).map((name) => [name, secrets.get(name)])),
    };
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
    if ((await this.#values()).secrets.size === 0) return;
    const { refuseSecretsInZips } = await import('./artifacts.js');
    await refuseSecretsInZips(this.serverless, await this.#detector(), this.#warn, functionKey);
  }

  #isPlain({ consumer }: EnvironmentRequest): boolean {
    return isLocal(consumer) && this.#config.encryption.local === 'plain';
  }

  /** Drops what dotenv injected with a secret's value, and opens tokens that were copied before the service's were. */
  async #withoutCopies(variables: Environment, functionKey: string): Promise<Environment> {
    const { secrets, stored } = await this.#values();
    const own = this.serverless.service.functions[functionKey]?.environment ?? {};
    const injected = [...this.pipeline.injectedNames].filter((name) => !Object.hasOwn(own, name));
    const copies = copiesIn(variables, injected, secrets, this.#config.encryption.allowPlain);
    for (const [name, original] of copies) {
      this.#warn(
        `${name} from the env files holds the value of the secret ${original}, so functions do not get it. ` +
          `List ${name} in custom.dotenv.exclude to confirm that, or ${original} in custom.encryption.allowPlain to ship it.`,
      );
    }
    return Object.fromEntries(
      Object.entries(variables)
        .filter(([name]) => !copies.has(name))
        .map(([name, value]) => [name, typeof value === 'string' ? openTokens(value, stored) : value]),
    );
  }

  /** Compares with one deployed function, or else with the stack. */
  async #startSealer(functionName: string | undefined): Promise<Sealer> {
    const { secrets } = await this.#values();
    const onUnreadable = (error: unknown): [] => {
      this.#warn(`The secrets are encrypted anew, as the deployed ones cannot be compared. ${messageOf(error)}`);
      return [];
    };
    const readDeployed = async (): Promise<Environment[]> => {
      if (dryRunOf(this.serverless)?.isOffline || hasLocalCloud(this.serverless)) return [];
      const options = await awsOptions(this.serverless, 'encrypted');
      const { functionEnvironments, stackEnvironments } = await import('./aws/deployed.js');
      if (functionName !== undefined) return functionEnvironments(options, functionName);
      return stackEnvironments(options, this.serverless.getProvider('aws').naming.getStackName());
    };
    const [cipher, [environments]] = await Promise.all([this.#cipher(), Promise.allSettled([readDeployed()])]);
    const deployed = environments.status === 'fulfilled' ? environments.value : onUnreadable(environments.reason);
    const input = { cipher, deployed, onUnreadable, valueOf: (name: string) => secrets.get(name) ?? '' };
    return this.#config.encryption.mode === 'envelope' ? envelopeSealer(input) : kmsSealer(input);
  }
}
