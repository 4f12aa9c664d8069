// A profile's keys and region, as variables for a program that runs locally.
import { join, resolve } from 'node:path';
import { didYouMean, StagekitError } from '@stagekit/core/internal';
import { MEGABYTE, readTextFile } from '@stagekit/core/internal/util/files';
import { withHome } from './paths.js';
import type { Service } from './service.js';
import type { Steps } from './variables/scheduler.js';

export interface CredentialFiles {
  /** The credentials file. By default AWS_SHARED_CREDENTIALS_FILE, or `~/.aws/credentials`. */
  awsCreds?: string;
  /** The folder of both files, in place of `~/.aws`. */
  awsDir?: string;
}

type Profiles = Map<string, Map<string, string>>;

/** AWS's own dialect of INI: no quoting or escapes, dots in names, and a comment only after a space. */
function readProfiles(path: string): Profiles {
  const profiles: Profiles = new Map();
  let current: Map<string, string> | undefined;
  for (const line of (readTextFile(path, { maxBytes: 10 * MEGABYTE }) ?? '').split('\n')) {
    const text = (line.split(/(?:^|\s)[#;]/, 1)[0] ?? '').trim();
    const at = text.indexOf('=');
    if (text.startsWith('[') && text.endsWith(']')) {
      const name = text
        .slice(1, -1)
        .trim()
        .replace(/^profile\s+/, '');
      profiles.set(name, (current = profiles.get(name) ?? new Map<string, string>()));
    } else if (at > 0) current?.set(text.slice(0, at).trim().toLowerCase(), text.slice(at + 1).trim());
  }
  return profiles;
}

const firstText = (...values: unknown[]): string | undefined =>
  values.find((value): value is string => typeof value === 'string' && value !== '');

export function* credentialVariables(service: Service, files: CredentialFiles): Steps<Record<string, string>> {
  const env = service.envFiles.whole;
  const pathOf = (name: string, ...given: (string | undefined)[]): string =>
    resolve(withHome(firstText(...given) ?? join('~/.aws', name)));
  const inFolder = (name: string): string | undefined => files.awsDir && join(files.awsDir, name);
  const path = pathOf('credentials', files.awsCreds, inFolder('credentials'), env.AWS_SHARED_CREDENTIALS_FILE);
  const [profiles, configs] = [
    readProfiles(path),
    readProfiles(pathOf('config', inFolder('config'), env.AWS_CONFIG_FILE)),
  ];
  const written = yield* service.value('provider', 'profile');
  const name = firstText(service.options['aws-profile'], written, env.AWS_PROFILE) ?? 'default';
  const keys = [profiles.get(name), configs.get(name)].find((profile) => profile?.has('aws_access_key_id'));
  const [id, secret] = [keys?.get('aws_access_key_id'), keys?.get('aws_secret_access_key')];
  if (!id || !secret) {
    const hint =
      profiles.has(name) || configs.has(name)
        ? ` If it signs in another way, set AWS_PROFILE=${name} instead.`
        : didYouMean(name, profiles.keys());
    throw new StagekitError('PROFILE_NOT_FOUND', `${path} has no keys for the profile "${name}".${hint}`);
  }
  const region = firstText(
    service.options.region,
    yield* service.value('provider', 'region'),
    configs.get(name)?.get('region'),
  );
  const token = keys?.get('aws_session_token');
  return {
    AWS_ACCESS_KEY_ID: id,
    AWS_SECRET_ACCESS_KEY: secret,
    ...(token && { AWS_SESSION_TOKEN: token }),
    AWS_REGION: region ?? 'us-east-1',
  };
}
