// What a successful call to S3 has done to objects.
import { headerOf, type Answer, type Call } from '../front/call.js';
import { elementsIn, textIn } from '../front/xml.js';

export interface Change {
  /** As in `ObjectCreated:Put`. */
  name: string;
  key: string;
  versionId?: string;
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

export function placeOf({ path }: Pick<Call, 'path'>): { bucket: string; key: string; query: URLSearchParams } {
  const [, bucket = '', key = '', query = ''] = /^\/([^/?]*)\/?([^?]*)\??(.*)$/.exec(path) ?? [];
  return { bucket, key: decoded(key), query: new URLSearchParams(query) };
}

/** The key of an upload from a form. Its fields stand before the file. */
function formKeyOf({ body }: Call): string | undefined {
  const start = body.toString('utf8', 0, 64 * 1024);
  const key = /[; ]name="?key"?\r\n(?:[^\r\n]+\r\n)*\r\n([^\r\n]*)/i.exec(start)?.[1];
  return key?.replace('${filename}', () => /filename="([^"]*)"/.exec(start)?.[1] ?? '');
}

const removal = (key: string, isMarker: boolean, versionId?: string): Change => ({
  name: isMarker ? 'ObjectRemoved:DeleteMarkerCreated' : 'ObjectRemoved:Delete',
  key,
  versionId,
});

function removalsOf(call: Call, answer: Answer): Change[] {
  const result = answer.body.toString();
  const refused = new Set(elementsIn(result, 'Error').map((error) => textIn(error, 'Key')));
  // A quiet call's answer lists only what has failed.
  const receipts = new Map(elementsIn(result, 'Deleted').map((receipt) => [textIn(receipt, 'Key'), receipt]));
  return elementsIn(call.body.toString(), 'Object').flatMap((object) => {
    const key = textIn(object, 'Key') ?? '';
    const asked = textIn(object, 'VersionId');
    const marker = asked ? undefined : textIn(receipts.get(key) ?? '', 'DeleteMarkerVersionId');
    return refused.has(key) ? [] : removal(key, marker !== undefined, asked ?? marker);
  });
}

const OTHER_SUBRESOURCES = ['partNumber', 'uploadId', 'uploads', 'retention', 'legal-hold', 'restore', 'select'];

export function changesOf(call: Call, answer: Answer): Change[] {
  const { key, query } = placeOf(call);
  const { method } = call;
  const version = headerOf(answer, 'x-amz-version-id');
  const versionId = version === 'null' ? undefined : version;
  const one = (name: string, of = key): Change[] => [{ name, key: of, versionId }];
  if (key === '') {
    if (method !== 'POST') return [];
    if (query.has('delete')) return removalsOf(call, answer);
    const formKey = formKeyOf(call);
    return formKey === undefined ? [] : one('ObjectCreated:Post', formKey);
  }
  if (method === 'POST') return query.has('uploadId') ? one('ObjectCreated:CompleteMultipartUpload') : [];
  if (OTHER_SUBRESOURCES.some((name) => query.has(name))) return [];
  if (query.has('tagging')) return one(method === 'PUT' ? 'ObjectTagging:Put' : 'ObjectTagging:Delete');
  if (query.has('acl')) return one('ObjectAcl:Put');
  if (method === 'PUT') return one(headerOf(call, 'x-amz-copy-source') ? 'ObjectCreated:Copy' : 'ObjectCreated:Put');
  const isMarker = headerOf(answer, 'x-amz-delete-marker')?.toLowerCase() === 'true' && !query.has('versionId');
  return [removal(key, isMarker, versionId)];
}
