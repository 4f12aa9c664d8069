// What add-on plugins import as `serverless-offline/lambda`, to run the service's functions on their own events.
import { format } from 'node:util';
import { didYouMean, StagekitError, valueAt } from '@stagekit/core/internal';
import type { FunctionDefinition, Serverless } from '@stagekit/core/internal';
import { parseJson } from './events/reply.js';
import { Fleet } from './functions/fleet.js';
import type { Options } from './options.js';
import { Reporter } from './reporter.js';

type FleetOptions = Partial<Options>;

interface LambdaFunction {
  readonly functionName: string;
  setEvent(event: unknown): void;
  setClientContext(clientContext: unknown): void;
  /** Resolves to the handler's result, and rejects with its error. */
  runHandler(): Promise<unknown>;
}

const print = (...values: unknown[]): void => void process.stderr.write(`${format(...values)}\n`);

class Lambda {
  /** For importers that were compiled to CommonJS. */
  static readonly default = Lambda;

  readonly #fleet: Fleet;
  readonly #definitions: Record<string, FunctionDefinition> = {};

  constructor(serverless: Serverless, options: FleetOptions = {}) {
    const written = valueAt(serverless.service, 'custom', 'serverless-offline') as FleetOptions | undefined;
    const reporter = new Reporter({ notice: print, warning: print, error: print });
    this.#fleet = new Fleet(
      { serverless, definitions: this.#definitions, options: { ...written, ...options } },
      reporter,
    );
  }

  create(lambdas: { functionKey: string; functionDefinition: FunctionDefinition }[]): void {
    for (const { functionKey, functionDefinition } of lambdas) this.#definitions[functionKey] = functionDefinition;
  }

  get(functionKey: string): LambdaFunction {
    const keys = Object.keys(this.#definitions);
    if (!keys.includes(functionKey)) {
      const message = `No function "${functionKey}" was passed to create().${didYouMean(functionKey, keys)}`;
      throw new StagekitError('OFFLINE_UNKNOWN_FUNCTION', message);
    }
    let event: unknown = {};
    let clientContext: unknown;
    return {
      functionName: this.#fleet.describe(functionKey).name,
      setEvent: (value) => void (event = value),
      setClientContext: (value) => void (clientContext = value),
      runHandler: async () => {
        const { json, error } = await this.#fleet.invoke(functionKey, JSON.stringify(event ?? null), {
          clientContext,
          waits: true,
        });
        if (!error) return parseJson(json) === undefined ? json : (JSON.parse(json) as unknown);
        throw Object.assign(new Error(error.errorMessage), { name: error.errorType, stack: error.trace.join('\n') });
      },
    };
  }

  getByFunctionName(functionName: string): LambdaFunction {
    return this.get(this.#fleet.keyOf(functionName) ?? functionName);
  }

  listFunctionNames(): string[] {
    return Object.keys(this.listFunctionNamePairs());
  }

  listFunctionNamePairs(): Record<string, string> {
    return Object.fromEntries(Object.keys(this.#definitions).map((key) => [this.#fleet.describe(key).name, key]));
  }

  /** Ends the workers, each once its invocation is over. Later invocations start new ones. */
  cleanup(): Promise<void> {
    this.#fleet.discardCode();
    return Promise.resolve();
  }
}

export = Lambda;
