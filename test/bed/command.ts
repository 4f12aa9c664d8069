// The suite's own command, and age keys.
import { join } from 'node:path';
import { ROOT, type RunOptions, type Service } from './service';

export const STAGEKIT = join(ROOT, 'dist/umbrella/cli.js');

export const stagekit = (service: Service, args: string | string[], options?: RunOptions) =>
  service.node([STAGEKIT, ...(typeof args === 'string' ? args.split(' ') : args)], options);

/** A new age identity. `env` makes a command use it. */
export async function ageKey(service: Service) {
  const { stdout } = await stagekit(service, 'secrets keygen');
  const [, recipient, identity] = /^# public key: (.+)\n(.+)$/m.exec(stdout)!;
  return { recipient, identity, text: stdout, env: { STAGEKIT_AGE_KEY: identity } };
}

export const importSecrets = (
  service: Service,
  values: object,
  { stage = 'dev', ...options }: RunOptions & { stage?: string } = {},
) => stagekit(service, `secrets import - --stage ${stage}`, { ...options, input: JSON.stringify(values) });
