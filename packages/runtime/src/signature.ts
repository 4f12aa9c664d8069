// Signature Version 4, for a POST without a query. A library would have to be bundled into every function's zip.
const { createHash, createHmac } = process.getBuiltinModule('node:crypto');

export interface Credentials {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string;
}

export interface UnsignedRequest {
  url: URL;
  /** With names in lower case. */
  headers: Record<string, string>;
  body: string;
}

export interface Signer {
  service: string;
  region: string;
  credentials: Credentials;
  date: Date;
}

const sha256 = (text: string): string => createHash('sha256').update(text).digest('hex');
const hmac = (key: string | Buffer, text: string): Buffer => createHmac('sha256', key).update(text).digest();

export function signedHeaders(
  { url, headers, body }: UnsignedRequest,
  { service, region, credentials, date }: Signer,
): Record<string, string> {
  const time = date.toISOString().replace(/[-:]|\.\d+/g, '');
  const all: Record<string, string> = { ...headers, host: url.host, 'x-amz-date': time };
  if (credentials.sessionToken) all['x-amz-security-token'] = credentials.sessionToken;
  const names = Object.keys(all).sort();
  const headerLines = names.map((name) => `${name}:${all[name] ?? ''}\n`).join('');
  const canonical = ['POST', url.pathname, '', headerLines, names.join(';'), sha256(body)].join('\n');
  const scope = [time.slice(0, 8), region, service, 'aws4_request'];
  const key = scope.reduce<string | Buffer>(hmac, `AWS4${credentials.secretAccessKey}`);
  const signature = hmac(key, ['AWS4-HMAC-SHA256', time, scope.join('/'), sha256(canonical)].join('\n')).toString(
    'hex',
  );
  const credential = [credentials.accessKeyId, ...scope].join('/');
  return {
    ...all,
    authorization: `AWS4-HMAC-SHA256 Credential=${credential}, SignedHeaders=${names.join(';')}, Signature=${signature}`,
  };
}
