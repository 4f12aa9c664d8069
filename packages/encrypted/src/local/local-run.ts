// The last step of a local run's environment, where no other plugin can misread a plain value.
import { messageOf, StagekitError, type Environment, type EnvironmentRequest } from '@stagekit/core/internal';
import type { AwsOptions } from '@stagekit/core/internal/aws';
import { memo } from '@stagekit/core/internal/util/memo';
import type { Config } from '../config.js';
import { isTransparent } from '../transparent/runtimes.js';
import { withPlainValues, type PlainSources } from './plain-variables.js';

/** The offline server fails each invocation of a function that has this variable, with its text. */
const UNAVAILABLE = 'STAGEKIT_UNAVAILABLE';

export interface LocalSetting extends Omit<PlainSources, 'standIns'> {
  config: Config;
  /** Why some secrets could not be opened. */
  failures: unknown[];
  aws: () => Promise<AwsOptions>;
  warn: (message: string) => void;
}

export class LocalRun {
  readonly #failures: unknown[];
  // As it is before `invoke local` puts a function's variables there.
  readonly #standIns = { ...process.env };

  readonly #liveValues = memo(async (): Promise<Record<string, string | undefined>> => {
    const live = Object.entries(this.setting.config.encryption.live);
    const wanted = live.filter(([name]) => this.#standIns[name] === undefined);
    const standingIn = Object.fromEntries(live.map(([name]) => [name, this.#standIns[name]]));
    if (wanted.length === 0) return standingIn;
    try {
      const { fetchLiveValues } = await import('./live-values.js');
      return { ...standingIn, ...(await fetchLiveValues(await this.setting.aws(), wanted)) };
    } catch (error) {
      this.#failures.push(error);
      return standingIn;
    }
  });

  constructor(private readonly setting: LocalSetting) {
    this.#failures = [...setting.failures];
    for (const failure of setting.failures) {
      setting.warn(
        `${messageOf(failure)}\nValues from the env files or the shell stand in, under the names of the functions' variables.`,
      );
    }
  }

  async reveal(given: Environment, { consumer, functionKey }: EnvironmentRequest): Promise<Environment> {
    const { variables, lacking } = withPlainValues(given, { ...this.setting, standIns: this.#standIns });
    const live = isTransparent(this.setting.config, functionKey) ? await this.#liveValues() : {};
    for (const [name, value] of Object.entries(live)) {
      if (value === undefined) lacking.push(name);
      else variables[name] = value;
    }
    if (lacking.length === 0) return variables;
    const [cause] = this.#failures;
    const subject = functionKey === undefined ? 'The provider' : `Function "${functionKey}"`;
    const message = `${subject} lacks the secret in ${lacking.join(', ')}. Set a value under that name in the shell or in .env.local (for the stage test, in .env.test).`;
    if (consumer !== 'offline')
      throw new StagekitError('SECRET_UNAVAILABLE', `${message}\n${messageOf(cause)}`, { cause });
    if (functionKey === undefined) return variables;
    if (!this.setting.failures.includes(cause)) this.setting.warn(messageOf(cause));
    this.setting.warn(`${message} Until then it fails, and the others run.`);
    return { ...variables, [UNAVAILABLE]: message };
  }
}
