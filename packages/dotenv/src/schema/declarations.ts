// `custom.dotenv.schema`, checked and in one form.
import { bulleted, checkSection, messageOf, StagekitError, type FromSchema } from '@stagekit/core/internal';
import { asVariableText, SCHEMA_PLACE } from '@stagekit/envfile/internal/declared';
import { declarationsSchema, type TYPES } from '../config.js';

export type TypeName = (typeof TYPES)[number];

export interface Declaration {
  name: string;
  type: TypeName;
  isRequired: boolean;
  default?: string;
  isSecret: boolean;
  /** The stages in which it is required; by default all. */
  stages?: string[];
  description?: string;
  enum?: string[];
  pattern?: string;
  minimum?: number;
  maximum?: number;
  minLength?: number;
  maxLength?: number;
}

type Written = FromSchema<typeof declarationsSchema>[string];

export const isNumeric = (type: TypeName): boolean => type === 'integer' || type === 'number' || type === 'port';

function declarationOf(name: string, written: Written): Declaration {
  if (typeof written === 'string') return { name, type: written as TypeName, isRequired: true, isSecret: false };
  const { type = 'string', required, secret = false, default: fallback, enum: allowed, ...rest } = written;
  return {
    ...rest,
    name,
    type,
    isRequired: fallback === undefined && required !== false,
    default: fallback === undefined ? undefined : asVariableText(fallback),
    isSecret: secret,
    enum: allowed?.map(String),
  };
}

function faultsOf({ name, type, pattern, minimum, maximum }: Declaration): string[] {
  const faults: string[] = [];
  if ((minimum ?? maximum) !== undefined && !isNumeric(type)) {
    faults.push(
      `${SCHEMA_PLACE}.${name} is no number, so minimum and maximum do nothing. Use minLength and maxLength.`,
    );
  }
  try {
    new RegExp(pattern ?? '');
  } catch (error) {
    faults.push(`${SCHEMA_PLACE}.${name}.pattern cannot be read: ${messageOf(error)}.`);
  }
  return faults;
}

/** A misspelt `secret` would ship a secret in the clear, so a key that is not known is a fault here. */
export function declarationsOf(written: unknown, file: string): Declaration[] {
  const section = { place: SCHEMA_PLACE, schema: declarationsSchema, unknownKeys: 'fail' } as const;
  const checked = checkSection(section, written, { file, warn: () => undefined }) as Record<string, Written>;
  const declarations = Object.entries(checked).map(([name, one]) => declarationOf(name, one));
  const faults = declarations.flatMap(faultsOf);
  if (faults.length > 0) throw new StagekitError('INVALID_CONFIGURATION', bulleted(`Correct ${file}:`, faults));
  return declarations;
}
