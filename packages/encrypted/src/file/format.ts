// The secrets file. It is YAML, but read and edited by line, so that a change touches nothing else.
import { StagekitError } from '@stagekit/core/internal';
import { fromBase64, regionOfKey } from '@stagekit/runtime/internal/formats';
import { isSecretsFile } from '@stagekit/core/internal/packaging/marks';
import { isName } from './names.js';

export interface Recipient {
  /** The ARN of a KMS key, or an age public key. */
  id: string;
  /** The data key as that key encrypted it, in base64. */
  wrapped: string;
}

/** Who can open a file. Version 1 has one KMS key, and no `mac`. */
export interface Header {
  version: 1 | 2;
  recipients: Recipient[];
  mac?: string;
}

export interface SecretsFile extends Header {
  stage: string;
  lines: string[];
  /** The stored text of each secret, and the index of its line. */
  entries: Map<string, { stored: string; index: number }>;
}

const HEADING = '# Encrypted by stagekit. Commit this file, and change it with "serverless secrets".';
const HEADER_KEYS = ['version', 'stage', 'kmsKey', 'dataKey', 'mac', 'recipients'];
const RECIPIENT = /^\s*-\s+["']?(\S+)\s+([^\s"']+)/;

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
  if (version !== '1' && version !== '2' && /^[\d.]{1,9}$/.test(version)) {
    throw new StagekitError(
      'SECRETS_FILE_UNKNOWN_VERSION',
      `${name} has format version ${version}, and this release reads versions 1 and 2. Update stagekit.`,
    );
  }
}

/** The name of the first line that is missing or not valid. */
function faultyLineOf(header: Map<string, string>, listed: Recipient[]): string | undefined {
  const isRecipient = ({ id, wrapped }: Recipient): unknown =>
    (regionOfKey(id) ?? /^age1[a-z\d]+$/.test(id)) && fromBase64(wrapped);
  const keys =
    header.get('version') === '2'
      ? { recipients: listed.length > 0 && listed.every(isRecipient), mac: fromBase64(header.get('mac') ?? '') }
      : { kmsKey: regionOfKey(header.get('kmsKey') ?? ''), dataKey: fromBase64(header.get('dataKey') ?? '') };
  const valid = { version: /^[12]$/.test(header.get('version') ?? ''), stage: header.get('stage'), ...keys };
  return Object.entries(valid).find(([, isValid]) => !isValid)?.[0];
}

/** No error quotes a line, since someone may have typed a plain value into it. Without a `stage`, any will do. */
export function parseSecretsFile(text: string, name: string, stage?: string): SecretsFile {
  const lines = text.trimEnd().split('\n');
  checkReadable(text, lines, name);
  const malformed = (fault: string): StagekitError =>
    new StagekitError('SECRETS_FILE_MALFORMED', `${name}${fault} Correct it, or restore the file from git.`);
  const header = new Map<string, string>();
  const entries: SecretsFile['entries'] = new Map();
  const listed: Recipient[] = [];
  let inSecrets = false;
  for (const [index, pair] of lines.map(pairOf).entries()) {
    if (!pair) continue;
    const [, id, wrapped] = (!inSecrets && header.has('recipients') && RECIPIENT.exec(lines[index] ?? '')) || [];
    if (id !== undefined && wrapped !== undefined) {
      listed.push({ id, wrapped });
      continue;
    }
    const { key, value } = pair;
    if (value === undefined || !isName(key)) throw malformed(`:${index + 1} is not of the form "name: value".`);
    if ((inSecrets ? entries : header).has(key)) throw malformed(`:${index + 1} has ${key} a second time.`);
    if (inSecrets) entries.set(key, { stored: value, index });
    else if (key === 'secrets' && value === '') inSecrets = true;
    else if (HEADER_KEYS.includes(key)) header.set(key, value);
    else throw malformed(`:${index + 1} has ${key} above the line "secrets:".`);
  }
  const faulty = faultyLineOf(header, listed) ?? (inSecrets ? undefined : 'secrets');
  if (faulty) throw malformed(` has no valid "${faulty}:" line.`);
  const itsStage = header.get('stage') ?? '';
  if (stage !== undefined && itsStage !== stage) {
    throw new StagekitError(
      'SECRETS_FILE_WRONG_STAGE',
      `${name} was made for the stage "${itsStage}", not for "${stage}". Delete the copy, and set this stage's own secrets.`,
    );
  }
  const file = { stage: itsStage, lines, entries };
  if (header.get('version') === '2') return { ...file, version: 2, recipients: listed, mac: header.get('mac') };
  return {
    ...file,
    version: 1,
    recipients: [{ id: header.get('kmsKey') ?? '', wrapped: header.get('dataKey') ?? '' }],
  };
}

/** It gets its keys from `editedText`. */
export function emptySecretsFile(stage: string): SecretsFile {
  const lines = [HEADING, 'version: 1', `stage: ${stage}`, 'kmsKey:', 'secrets:'];
  return { version: 1, recipients: [], stage, lines, entries: new Map() };
}

function keyLinesOf({ version, recipients, mac = '' }: Header): string[] {
  if (version === 1) return recipients.flatMap(({ id, wrapped }) => [`kmsKey: ${id}`, `dataKey: ${wrapped}`]);
  return [`mac: ${mac}`, 'recipients:', ...recipients.map(({ id, wrapped }) => `  - ${id} ${wrapped}`)];
}

/** The lines above `secrets:` with other keys. Comments stay, such as a note on whose key a recipient is. */
function withHeader(lines: string[], header: Header): string[] {
  const idOf = (line: string): string | undefined => RECIPIENT.exec(line)?.[1];
  const commentOf = (line: string): string => /\s#.*/.exec(line)?.[0] ?? '';
  const notes = new Map(lines.map((line) => [idOf(line), idOf(line) === undefined ? '' : commentOf(line)]));
  const isKeyLine = (line: string): boolean =>
    idOf(line) !== undefined || ['kmsKey', 'dataKey', 'mac', 'recipients'].includes(pairOf(line)?.key ?? '');
  const first = lines.findIndex(isKeyLine);
  const result = lines.flatMap((line, index) => {
    if (index === first) return keyLinesOf(header).map((one) => one + (notes.get(idOf(one)) ?? ''));
    if (pairOf(line)?.key === 'version') return line.replace(/\d/, String(header.version));
    return isKeyLine(line) ? [] : line;
  });
  // By the heading, earlier releases know the file for one of ours, and ask for an update.
  return header.version === 2 && !result.includes(HEADING) ? [HEADING, ...result] : result;
}

/**
 * The file's text with secrets set, or removed by null, and optionally other keys. New names go in by sort
 * order, with a blank line between secrets, because git cannot merge changes to lines that touch.
 */
export function editedText(file: SecretsFile, changes: ReadonlyMap<string, string | null>, header?: Header): string {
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
    const added = (after.get(index) ?? []).flatMap((one) => ['', one]);
    return [...(line === null ? [] : [line]), ...added];
  });
  const head = result.slice(0, headerEnd);
  return `${[...(header ? withHeader(head, header) : head), ...result.slice(headerEnd)].join('\n')}\n`;
}
