// Whom the framework would sign as, and where.
import type { AwsOptions } from '@stagekit/core/internal/aws';
import type { Env, Options } from './options.js';
import { regionOf, stageOf } from './sources/local.js';
import type { Steps } from './variables/scheduler.js';
import type { Request } from './variables/source.js';

export type Access = Pick<AwsOptions, 'region' | 'credentials' | 'profile' | 'endpoint'>;
type Identity = Pick<Access, 'credentials' | 'profile'>;

const profile = (name: unknown): Identity | undefined =>
  typeof name === 'string' && name !== '' ? { profile: name } : undefined;

function identityIn(env: Env, prefix: string): Identity | undefined {
  const [accessKeyId, secretAccessKey] = [env[`${prefix}_ACCESS_KEY_ID`], env[`${prefix}_SECRET_ACCESS_KEY`]];
  const sessionToken = env[`${prefix}_SESSION_TOKEN`];
  const keys =
    accessKeyId && secretAccessKey ? { credentials: { accessKeyId, secretAccessKey, sessionToken } } : undefined;
  return profile(env[`${prefix}_PROFILE`]) ?? keys;
}

export function* awsAccess(reader: Pick<Request, 'property'>, options: Options, env: Env): Steps<Access> {
  const stage = yield* stageOf(reader, options);
  const identity =
    profile(options['aws-profile']) ??
    identityIn(env, `AWS_${stage.toUpperCase()}`) ??
    identityIn(env, 'AWS') ??
    profile(yield* reader.property('provider', 'profile')) ??
    // With a profile named, the SDK looks for no keys in process.env; it still finds a container's or a machine's role.
    profile(env.AWS_DEFAULT_PROFILE || 'default');
  return { ...identity, region: yield* regionOf(reader, options), endpoint: env.AWS_ENDPOINT_URL || undefined };
}
