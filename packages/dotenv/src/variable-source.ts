import { resolve } from 'node:path';
import { StagekitError, type Serverless, type VariableRequest, type VariableSource } from '@stagekit/core/internal';
import { loadEnv, type LoadedEnv } from '@stagekit/envfile/internal';
import { guard, namedFileOf, unguard, whyUnset } from '@stagekit/envfile/internal/source';
import type { Loader } from './loader.js';

/** `${dotenv:NAME}` and `${dotenv(file):NAME}`. */
export class DotenvSource implements VariableSource {
  readonly #serverless: Serverless;
  readonly #loader: Loader;
  readonly #warn: (message: string) => void;
  readonly #named = new Map<string, LoadedEnv>();
  #hasGuarded = false;

  constructor(serverless: Serverless, loader: Loader, warn: (message: string) => void) {
    this.#serverless = serverless;
    this.#loader = loader;
    this.#warn = warn;
  }

  readonly resolve: VariableSource['resolve'] = async (request) => {
    const name = request.address;
    if (!name) throw new StagekitError('DOTENV_NAME_MISSING', 'Name a variable, as in ${dotenv:NAME}.');
    const file = namedFileOf(request.params);
    const loaded =
      typeof file === 'string' ? await this.#read(file, request) : await this.#loader.loadForVariable(request);
    const value = loaded.variables.get(name)?.value;
    if (value === undefined) return { value: null, eventualErrorMessage: whyUnset(name, loaded) };
    this.#hasGuarded ||= value.includes('${');
    return { value: guard(value) };
  };

  /** Call it once the framework has resolved its variables. */
  restoreGuardedText(): void {
    if (this.#hasGuarded) unguard(this.#serverless.configurationInput);
  }

  async #read(file: string, request: VariableRequest): Promise<LoadedEnv> {
    const dir = this.#serverless.serviceDir;
    const expansion = await request.resolveConfigurationProperty(['custom', 'dotenv', 'variableExpansion']);
    const settings = { path: file, variableExpansion: expansion !== false && expansion !== 'false' };
    const loaded =
      this.#named.get(file) ?? loadEnv({ dir, settings, environment: '', shell: process.env, shellWins: false });
    this.#named.set(file, loaded);
    this.#loader.namedFiles.add(resolve(dir, file));
    loaded.warnings.forEach(this.#warn);
    return loaded;
  }
}
