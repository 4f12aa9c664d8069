// Turns a function's secrets into ciphertext, and keeps what is deployed where it still holds.
import { hasLocalCloud, localCloudOf, messageOf, withProgress } from '@stagekit/core/internal';
import type { Environment, EnvironmentRequest, Serverless, Utils } from '@stagekit/core/internal';
import { memo } from '@stagekit/core/internal/util/memo';
import { regionOfKey } from '@stagekit/runtime/internal/formats';
import type { Cipher } from './cipher.js';
import type { Config } from './config.js';
import type { ManifestHeader } from './environment.js';
import { localCipher, stageCipher } from './kms.js';
import type { Project } from './project.js';
import { envelopeSealer, kmsSealer, type Sealer } from './sealer.js';

type Mode = Config['encryption']['mode'];

export class Encryptor {
  readonly cipher = memo(async (): Promise<Cipher> => {
    const cloud = await localCloudOf(this.serverless);
    return cloud ? localCipher(this.project, await cloud.awsOptions()) : stageCipher(this.project);
  });

  readonly #deployed = memo((functionName: string | undefined) =>
    this.#readDeployed(functionName).catch((error: unknown) => {
      this.#onUnreadable(error);
      return [];
    }),
  );

  readonly #sealer = memo((functionName: string | undefined) =>
    memo((mode: Mode) =>
      withProgress(this.utils, 'Encrypting secrets', async () => {
        const [cipher, deployed] = await Promise.all([this.cipher(), this.#deployed(functionName)]);
        const input = { cipher, deployed, onUnreadable: this.#onUnreadable };
        return mode === 'envelope' ? envelopeSealer(input) : kmsSealer(input);
      }),
    ),
  );

  #hasKeyFailed = false;

  constructor(
    private readonly serverless: Serverless,
    private readonly project: Project,
    private readonly utils: Utils,
    private readonly warn: (message: string) => void,
  ) {}

  /** It compares with one deployed function, or else with the stack. */
  sealer(mode: Mode, { consumer, functionKey = '' }: EnvironmentRequest): Promise<Sealer> {
    const isOneFunction = consumer === 'deploy function' || consumer === 'diff';
    return this.#sealer(isOneFunction ? this.serverless.service.functions[functionKey]?.name : undefined)(mode);
  }

  /** A wrapped function's header also names the key, so that `deploy function` can tell what its role was granted. */
  async headerOf(mode: Mode, request: EnvironmentRequest, isWrapped: boolean): Promise<ManifestHeader> {
    const { header } = await this.sealer(mode, request);
    const { arn } = await this.cipher();
    const region = regionOfKey(arn);
    return {
      ...header,
      ...(region !== this.project.region && { region }),
      ...(isWrapped && { key: arn.slice(arn.lastIndexOf('/') + 1) }),
    };
  }

  readonly #onUnreadable = (error: unknown): void => {
    if (this.#hasKeyFailed) return;
    this.warn(`The secrets are encrypted anew, as the deployed ones cannot be compared. ${messageOf(error)}`);
  };

  async #readDeployed(functionName: string | undefined): Promise<Environment[]> {
    if (this.project.dryRun?.isOffline || hasLocalCloud(this.serverless)) return [];
    const { functionEnvironments, stackEnvironments } = await import('./aws/deployed.js');
    const options = await this.project.aws();
    const { naming } = this.serverless.getProvider('aws');
    const functionIds = Object.keys(this.serverless.service.functions).map((key) => naming.getLambdaLogicalId(key));
    const onUnreadable = (error: unknown): void =>
      this.warn(`Functions in nested stacks get new ciphertexts, as theirs cannot be compared. ${messageOf(error)}`);
    try {
      return await (functionName === undefined
        ? stackEnvironments(naming.getStackName(), { options, functionIds, onUnreadable })
        : functionEnvironments(options, functionName));
    } catch (error) {
      // Without the key nothing is encrypted, and its failure says more.
      await this.cipher().catch(() => (this.#hasKeyFailed = true));
      throw error;
    }
  }
}
