// The options that decide what is read. They are needed before the rest of the configuration is resolved.
import { checkSection, isRecord, valueAt, type VariableRequest } from '@stagekit/core/internal';
import { FILE_SETTINGS, type FileSettings } from '@stagekit/envfile/internal';
import { loadingSection } from './config.js';

const isLate = (value: unknown): boolean => JSON.stringify(value ?? null).includes('${');

function checked(values: unknown[], file: string): FileSettings {
  const entries = FILE_SETTINGS.map((key, index) => [key, values[index]]).filter(([, value]) => value !== undefined);
  if (entries.length === 0) return {};
  return checkSection(loadingSection, Object.fromEntries(entries), { file, warn: () => undefined }) as FileSettings;
}

/** From the service as it stands; undefined while one of them holds a variable that the framework resolves later. */
export function settledFileSettings(custom: unknown, file: string): FileSettings | undefined {
  const written = isRecord(custom) ? custom.dotenv : custom;
  if (typeof written === 'string' && isLate(written)) return undefined;
  const values = FILE_SETTINGS.map((key) => valueAt(written, key));
  return values.some(isLate) ? undefined : checked(values, file);
}

/** From inside a variable source. Each is asked for by itself, as the other options may not be resolvable yet. */
export async function resolveFileSettings(
  { resolveConfigurationProperty }: Pick<VariableRequest, 'resolveConfigurationProperty'>,
  file: string,
): Promise<FileSettings> {
  const values = await Promise.all(FILE_SETTINGS.map((key) => resolveConfigurationProperty(['custom', 'dotenv', key])));
  return checked(values, file);
}
