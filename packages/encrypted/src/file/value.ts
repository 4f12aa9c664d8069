// One secret of the secrets file: `box`, or `dataKey.box` when it has a data key of its own.
import { StagekitError } from '@stagekit/core/internal';
import { openBox, sealBox } from '@stagekit/runtime/internal/formats';

/** The KMS encryption context of a secrets file's data keys. */
export const contextOf = (stage: string): Record<string, string> => ({ stagekit: 'secrets-file', stage });

const labelOf = (stage: string): string => `stagekit/1/secrets-file/${stage}`;

export function partsOf(stored: string): { ownKey?: string; box: string } {
  const dot = stored.indexOf('.');
  return dot < 0 ? { box: stored } : { ownKey: stored.slice(0, dot), box: stored.slice(dot + 1) };
}

// The name is sealed with the value, and not put in the label, so that a renamed value can be told from a changed one.
export const sealSecret = (key: Buffer, stage: string, name: string, value: string): string =>
  sealBox(key, labelOf(stage), Buffer.from(`${name}=${value}`));

export function changedSecret(place: string, name: string): StagekitError {
  return new StagekitError(
    'SECRET_CHANGED',
    `${place}: the value of ${name} was changed by hand, or merged in from a file with another data key. ` +
      `Restore the line from git, or run "serverless secrets set --name ${name}".`,
  );
}

export function openSecret(key: Buffer, stage: string, name: string, box: string, place: string): string {
  const text = openBox(key, labelOf(stage), box)?.toString();
  if (text === undefined) throw changedSecret(place, name);
  if (text.startsWith(`${name}=`)) return text.slice(name.length + 1);
  throw new StagekitError(
    'SECRET_RENAMED',
    `${place}: ${name} holds the value that was set as ${text.slice(0, text.indexOf('='))}, and a renamed value ` +
      `does not open. Restore the name, or run "serverless secrets set --name ${name}".`,
  );
}
