// The secrets file. It is YAML, but read and edited by line, so that a change touches nothing else.
import { StagekitError } from '@stagekit/core/internal';
import { fromBase64, regionOfKey, type WrappedKey } from '@stagekit/runtime/internal/formats';
import { isSecretsFile } from '@stagekit/core/internal/packaging/marks';
import { isName } from './names.js';

export interface SecretsFile extends WrappedKey {
  stage: string;
  lines: string[];
  /** The stored text of each secret, and the index of its line. */
  entries: Map<string, { stored: string; index: number }>;
}

const HEADING = '# Encrypted by stagekit. Commit this file, and change it with "serverless secrets".';
const HEADER_KEYS = ['version', 'stage', 'kmsKey', 'dataKey'];

const unquoted = (text: string): string => text.trim().replace(/^(["'])(.*)\1$/, '$2');

/** Undefined for a blank line or a comment. */
function pairOf(line: string): { key: string; value?: string } | undefined {
  const text = line.replace(/(^|\s)#.*/, '').trim();
  if (text === '' || text === '---') return undefined;
  const colon = text.indexOf(':');
  return colon < 0 ? { key: '' } : { key: unquoted(text.slice(0, colon)), value: unquoted(text.slice(colon + 1)) };
}

function checkReadable(text: string, lines: string[], name: string): void {
  if (!isSecretsFile(text)) {
    throw new StagekitError(
      'SECRETS_FILE_FOREIGN',
      `${name} is not a stagekit secrets file. Rename it; "serverless secrets import --path" then takes over its values.`,
    );
  }
  const conflict = lines.findIndex((line) => /^\s*(<{7}|={7}|>{7}|\|{7})/.test(line));
  if (conflict >= 0) {
    throw new StagekitError(
      'SECRETS_FILE_MERGE_CONFLICT',
      `${name}:${conflict + 1} has a merge conflict marker. Keep one line for each secret, and delete the markers.`,
    );
  }
  const version = lines.map(pairOf).find((pair) => pair?.key === 'version')?.value ?? '1';
  if (version !== '1' && /^[\d.]{1,9}$/.test(version)) {
    throw new StagekitError(
      'SECRETS_FILE_UNKNOWN_VERSION',
      `${name} has format version ${version}, and this release reads version 1. Update stagekit.`,
    );
  }
}

/** No error quotes a line, since someone may have typed a plain value into it. */
export function parseSecretsFile(text: string, name: string, stage: string): SecretsFile {
  const lines = text.trimEnd().split('\n');
  checkReadable(text, lines, name);
  const malformed = (fault: string): StagekitError =>
    new StagekitError('SECRETS_FILE_MALFORMED', `${name}${fault} Correct it, or restore the file from git.`);
  const header = new Map<string, string>();
  const entries: SecretsFile['entries'] = new Map();
  let inSecrets = false;
  for (const [index, pair] of lines.map(pairOf).entries()) {
    if (!pair) continue;
    const { key, value } = pair;
    if (value === undefined || !isName(key)) throw malformed(`:${index + 1} is not of the form "name: value".`);
    if ((inSecrets ? entries : header).has(key)) throw malformed(`:${index + 1} has ${key} a second time.`);
    if (inSecrets) entries.set(key, { stored: value, index });
    else if (key === 'secrets' && value === '') inSecrets = true;
    else if (HEADER_KEYS.includes(key)) header.set(key, value);
    else throw malformed(`:${index + 1} has ${key} above the line "secrets:".`);
  }
  const [version, itsStage, kmsKey = '', dataKey = ''] = HEADER_KEYS.map((key) => header.get(key));
  const valid = {
    version: version === '1',
    stage: itsStage,
    kmsKey: regionOfKey(kmsKey),
    dataKey: fromBase64(dataKey),
    secrets: inSecrets,
  };
  const [faulty] = Object.entries(valid).find(([, isValid]) => !isValid) ?? [];
  if (faulty) throw malformed(` has no valid "${faulty}:" line.`);
  if (itsStage !== stage) {
    throw new StagekitError(
      'SECRETS_FILE_WRONG_STAGE',
      `${name} was made for the stage "${itsStage ?? ''}", not for "${stage}". Delete the copy, and set this stage's own secrets.`,
    );
  }
  return { stage, kmsKey, dataKey, lines, entries };
}

export function emptySecretsFile(stage: string, { kmsKey, dataKey }: WrappedKey): SecretsFile {
  const lines = [HEADING, 'version: 1', `stage: ${stage}`, `kmsKey: ${kmsKey}`, `dataKey: ${dataKey}`, 'secrets:'];
  return { stage, kmsKey, dataKey, lines, entries: new Map() };
}

/**
 * The file's text with secrets set, or removed by null, and optionally another key. New names go in by sort
 * order, with a blank line between secrets, because git cannot merge changes to lines that touch.
 */
export function editedText(file: SecretsFile, changes: ReadonlyMap<string, string | null>, key?: WrappedKey): string {
  const lines: (string | null)[] = [...file.lines];
  const existing = [...file.entries];
  const indent = /^\s*/.exec(file.lines[existing[0]?.[1].index ?? -1] ?? '  ')?.[0] ?? '';
  const headerEnd = file.lines.findIndex((line) => pairOf(line)?.key === 'secrets');
  const after = new Map<number, string[]>();
  let passed = 0;
  for (const [name, stored] of [...changes].sort(([a], [b]) => (a < b ? -1 : 1))) {
    const entry = file.entries.get(name);
    if (entry && stored === null) {
      lines[entry.index] = null;
      if (lines[entry.index - 1]?.trim() === '') lines[entry.index - 1] = null;
    } else if (entry && stored !== null) {
      const comment = /\s#.*/.exec(file.lines[entry.index] ?? '')?.[0] ?? '';
      lines[entry.index] = `${indent}${name}: ${stored}${comment}`;
    } else if (stored !== null) {
      while ((existing[passed]?.[0] ?? name) < name) passed++;
      const index = existing[passed - 1]?.[1].index ?? headerEnd;
      if (!after.has(index)) after.set(index, []);
      after.get(index)?.push(`${indent}${name}: ${stored}`);
    }
  }
  const result = lines.flatMap((line, index) => {
    const field = index < headerEnd ? pairOf(line ?? '')?.key : undefined;
    if (key && (field === 'kmsKey' || field === 'dataKey')) return [`${field}: ${key[field]}`];
    const added = (after.get(index) ?? []).flatMap((one) => ['', one]);
    return [...(line === null ? [] : [line]), ...added];
  });
  return `${result.join('\n')}\n`;
}
