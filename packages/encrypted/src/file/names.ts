import { StagekitError } from '@stagekit/core/internal';

export const isName = (text: string): boolean => /^\w[\w.-]{0,255}$/.test(text);

export const NAME_RULE =
  'A name has up to 256 letters, digits, "_", "-" and ".", and starts with neither of the last two.';

// The text is not quoted: in "--name KEY=value" it holds a secret.
export function checkName(text: string): string {
  if (isName(text)) return text;
  throw new StagekitError('SECRET_NAME', `That is not a name for a secret. ${NAME_RULE}`);
}

/** A stage becomes a part of a file's name. */
export function checkStage(stage: unknown): string {
  const text = typeof stage === 'number' ? String(stage) : stage;
  if (typeof text === 'string' && isName(text)) return text;
  throw new StagekitError(
    'INVALID_STAGE',
    'That is not the name of a stage, as in ${secrets(staging):NAME} or --with prod.',
  );
}
