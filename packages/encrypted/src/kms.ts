// The KMS keys of a service.
import { StagekitError } from '@stagekit/core/internal';
import type { AwsOptions } from '@stagekit/core/internal/aws';
import { regionOfKey } from '@stagekit/runtime/internal/formats';
import type { Cipher } from './cipher.js';
import { keyIdOf, type KeyRequest } from './key-request.js';
import type { Project } from './project.js';
import { keyRequestOf } from './read-config.js';

export async function cipherOf({ aws }: Pick<Project, 'aws'>, arn: string): Promise<Cipher> {
  const { kmsCipher } = await import('./aws/kms-cipher.js');
  return kmsCipher(await aws(), arn);
}

/** A dry run uses the key if it exists and may be asked for, and never makes one. */
async function dryCipher(project: Project, request: KeyRequest): Promise<Cipher> {
  const standIn = (await import('./stand-in-cipher.js')).standInCipher(project.region);
  if (project.dryRun?.isOffline) return standIn;
  const { findKey } = await import('./aws/key.js');
  const arn = await findKey(await project.aws(), request);
  if (arn !== undefined) return cipherOf(project, arn);
  project.log.notice(`A deploy would create the KMS key "${request.id}".`);
  return standIn;
}

/** The stage's key, or the `chosen` one, made if need be. */
export async function stageCipher(project: Project, chosen?: string): Promise<Cipher> {
  const request = keyRequestOf(project, chosen);
  if (project.dryRun) return dryCipher(project, request);
  const { findOrCreateKey } = await import('./aws/key.js');
  return cipherOf(project, await findOrCreateKey(await project.aws(), request, project.log));
}

/** With --local, the functions' variables are under a key of the local engine, where handlers then decrypt. */
export async function localCipher(project: Project, options: AwsOptions): Promise<Cipher> {
  const { log } = project;
  const quiet = { ...log, notice: log.debug, success: log.debug };
  return stageCipher({ ...project, custom: {}, log: quiet, aws: () => Promise.resolve(options) }, 'alias/local');
}

/** The ARN of a key that must exist already. An ARN is taken as it is, since another account may not let us look. */
export async function existingKeyArn(project: Project, written: string, place: string): Promise<string> {
  if (regionOfKey(written)) return written;
  const { findKey } = await import('./aws/key.js');
  const arn = await findKey(await project.aws(), { id: keyIdOf(written, place), description: '', tags: {} });
  if (arn !== undefined) return arn;
  throw new StagekitError('KMS_KEY_NOT_FOUND', `${place}: there is no KMS key "${written}" in ${project.region}.`);
}
