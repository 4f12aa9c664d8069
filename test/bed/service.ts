// A Serverless service in a temporary folder, with an AWS account of its own and the real framework CLI.
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync } from 'node:fs';
import { rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { unzipSync } from 'fflate';
import { dump } from 'js-yaml';
import { Running, type Finished } from './process';
import { AwsAccount } from './proxy';

export const ROOT = resolve(__dirname, '../..');

export const HOSTS = {
  serverless: join(ROOT, 'node_modules/serverless'),
  'serverless-3.0': join(ROOT, 'test/hosts/node_modules/serverless-3.0'),
  osls3: join(ROOT, 'test/hosts/node_modules/osls3'),
  osls4: join(ROOT, 'test/hosts/node_modules/osls4'),
};
export type Host = keyof typeof HOSTS;

export interface ServiceOptions {
  /** A folder of `examples/` to start from. */
  example?: string;
  /** Passed to `configure`. */
  config?: object;
  files?: Record<string, string | Buffer>;
  /** Whether the emulator answers. If not, each AWS call is recorded and refused. */
  aws?: boolean;
  /** By default STAGEKIT_HOST, else serverless 3.40. */
  host?: Host;
  /** Further packages for the service to find, as { name: folder }. */
  link?: Record<string, string>;
}

export interface RunOptions {
  env?: NodeJS.ProcessEnv;
  cwd?: string;
  input?: string | Buffer;
  /** The run must fail. Without this it must succeed; 'maybe' takes either. */
  fails?: boolean | 'maybe';
}

type Arguments = string | string[];
const split = (args: Arguments) => (typeof args === 'string' ? args.split(' ') : args);

const open = new Set<Service>();

export class Service {
  readonly dir: string;
  readonly home: string;
  readonly #running = new Set<Running>();

  constructor(
    readonly root: string,
    readonly aws: AwsAccount,
    readonly host: Host,
  ) {
    this.dir = join(root, 'service');
    this.home = join(root, 'home');
    mkdirSync(this.dir);
    mkdirSync(this.home);
  }

  /** Makes a package resolvable from the service, but keeps it out of the service's folder and zips. */
  link(name: string, folder: string): void {
    const path = join(this.root, 'node_modules', name);
    mkdirSync(dirname(path), { recursive: true });
    symlinkSync(folder, path, 'junction');
  }

  /** Writes serverless.yml: the service "shop" with one function, `api`, under whatever `config` sets. */
  configure({ provider, ...config }: { provider?: object; [key: string]: unknown } = {}): void {
    const whole = {
      service: 'shop',
      provider: { name: 'aws', runtime: 'nodejs20.x', ...provider },
      functions: { api: { handler: 'handler.main' } },
      ...config,
    };
    this.write('serverless.yml', dump(whole, { noRefs: true, skipInvalid: true }));
  }

  write(name: string, content: string | Buffer): void {
    mkdirSync(dirname(join(this.dir, name)), { recursive: true });
    writeFileSync(join(this.dir, name), content);
  }

  read(name: string): string {
    return readFileSync(join(this.dir, name), 'utf8');
  }

  exists(name: string): boolean {
    return existsSync(join(this.dir, name));
  }

  /** The packaged template. */
  template() {
    return JSON.parse(this.read('.serverless/cloudformation-template-update-stack.json'));
  }

  /** The packaged environment of a function whose key is a plain word. */
  packagedEnvironment(key = 'api') {
    const logicalId = `${key.replace(/^./, (first) => first.toUpperCase())}LambdaFunction`;
    return this.template().Resources[logicalId].Properties.Environment?.Variables ?? {};
  }

  zip(name = '.serverless/shop.zip'): Record<string, Buffer> {
    const files = Object.entries(unzipSync(readFileSync(join(this.dir, name))));
    return Object.fromEntries(files.map(([path, bytes]) => [path, Buffer.from(bytes)]));
  }

  /** Built from nothing, so that no credential or profile of the user's shell gets in. */
  environment(): NodeJS.ProcessEnv {
    return {
      PATH: process.env.PATH,
      SystemRoot: process.env.SystemRoot,
      HOME: this.home,
      USERPROFILE: this.home,
      AWS_ACCESS_KEY_ID: 'testing',
      AWS_SECRET_ACCESS_KEY: 'testing',
      AWS_ENDPOINT_URL: this.aws.url,
      AWS_EC2_METADATA_DISABLED: 'true',
      AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
      AWS_SDK_JS_SUPPRESS_MAINTENANCE_MODE_MESSAGE: '1',
      NODE_OPTIONS: `--require ${JSON.stringify(join(__dirname, 'preload.cjs'))}`,
      SLS_AWS_MONITORING_FREQUENCY: '50',
      SLS_NOTIFICATIONS_MODE: 'off',
      SLS_SCHEMA_CACHE_BASE_DIR: join(ROOT, 'node_modules/.cache/stagekit'),
      SLS_TELEMETRY_DISABLED: '1',
    };
  }

  /** Starts node without waiting for it; `close` ends it. */
  startNode(args: Arguments, { env, cwd = '.', input }: RunOptions = {}): Running {
    const environment = { ...this.environment(), ...env };
    const running = new Running(process.execPath, split(args), join(this.dir, cwd), environment, input);
    this.#running.add(running);
    return running;
  }

  startSls(args: Arguments, options?: RunOptions): Running {
    return this.startNode(this.#cli(args), options);
  }

  async node(args: Arguments, { fails = false, ...options }: RunOptions = {}): Promise<Finished> {
    const run = await this.startNode(args, options).finished;
    if (fails === 'maybe' || fails === (run.code !== 0)) return run;
    throw new Error(`"${split(args).slice(1).join(' ')}" ended with ${run.code ?? run.signal}:\n${run.output}`);
  }

  sls(args: Arguments, options?: RunOptions): Promise<Finished> {
    return this.node(this.#cli(args), options);
  }

  #cli(args: Arguments): string[] {
    return [join(HOSTS[this.host], 'bin/serverless.js'), ...split(args)];
  }

  async close(): Promise<void> {
    if (!open.delete(this)) return;
    await Promise.all([...this.#running].map((running) => running.stop()));
    await this.aws.close();
    rmSync(this.root, { recursive: true, force: true, maxRetries: 3 });
  }
}

/** The root package is linked in, as it ships. `handler.main` answers with its environment. */
export async function createService(options: ServiceOptions = {}): Promise<Service> {
  const { example, config, files = {}, link = {} } = options;
  const motoUrl = options.aws ? process.env.STAGEKIT_MOTO_URL : undefined;
  if (options.aws && !motoUrl) throw new Error('No emulator is running: start one and set STAGEKIT_MOTO_URL.');
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'stagekit-')));
  const host = options.host ?? (process.env.STAGEKIT_HOST as Host | undefined) ?? 'serverless';
  const service = new Service(root, await AwsAccount.open(motoUrl), host);
  open.add(service);
  const links = { 'serverless-stagekit': ROOT, ...link };
  for (const [name, folder] of Object.entries(links)) service.link(name, folder);
  if (example) {
    const filter = (path: string) => !/[\\/](node_modules|\.serverless)$/.test(path);
    cpSync(join(ROOT, 'examples', example), service.dir, { recursive: true, filter });
  } else {
    service.write('handler.js', 'exports.main = async () => process.env;\n');
  }
  if (config) service.configure({ ...config });
  for (const [name, content] of Object.entries(files)) service.write(name, content);
  return service;
}

export const openServices = (): Service[] => [...open];
