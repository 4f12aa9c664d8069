// Our own calls to the engine. No engine checks a signature, so a few lines take the place of nine SDK clients,
// which would add megabytes to the install and a second to each start.
import { valueAt } from '@stagekit/core/internal';
import { CREDENTIALS } from '../credentials.js';
import { isOk, resultOf, type Answer, type Call, type Handler, type Headers } from './call.js';
import { textIn } from './xml.js';

/** The signing name, the target's prefix and the version of the JSON protocol. */
const JSON_APIS = {
  dynamodb: ['dynamodb', 'DynamoDB_20120810', '1.0'],
  events: ['events', 'AWSEvents', '1.1'],
  kinesis: ['kinesis', 'Kinesis_20131202', '1.1'],
  secretsmanager: ['secretsmanager', 'secretsmanager', '1.1'],
  sqs: ['sqs', 'AmazonSQS', '1.0'],
  ssm: ['ssm', 'AmazonSSM', '1.1'],
  streams: ['dynamodb', 'DynamoDBStreams_20120810', '1.0'],
} as const;
export type JsonApi = keyof typeof JSON_APIS;

/** The engine has refused a call. As with the SDK, `name` is AWS's code. */
export class EngineError extends Error {
  constructor(answer: Answer) {
    const text = answer.body.toString();
    const result = resultOf(answer);
    const message = valueAt(result, 'message') ?? valueAt(result, 'Message') ?? textIn(text, 'Message');
    super(typeof message === 'string' ? message : `The engine answered with status ${answer.status}.`);
    const type = valueAt(result, '__type');
    this.name = (typeof type === 'string' ? type.split('#').pop() : textIn(text, 'Code')) ?? `Status${answer.status}`;
  }
}

export const objectPath = (bucket: string, key: string): string =>
  `/${bucket}/${key.split('/').map(encodeURIComponent).join('/')}`;

export class Client {
  constructor(
    private readonly handler: Handler,
    readonly region: string,
    /** The front's address. */
    readonly endpoint: string,
  ) {}

  async json<Result = unknown>(api: JsonApi, action: string, input: object, signal?: AbortSignal): Promise<Result> {
    const [service, prefix, version] = JSON_APIS[api];
    const headers = { 'x-amz-target': `${prefix}.${action}`, 'content-type': `application/x-amz-json-${version}` };
    const body = Buffer.from(JSON.stringify(input));
    return (resultOf(await this.#send({ service, action, method: 'POST', path: '/', headers, body, signal })) ??
      {}) as Result;
  }

  /** Resolves to the answer's XML. */
  async sns(action: string, params: Record<string, string>): Promise<string> {
    const headers = { 'content-type': 'application/x-www-form-urlencoded' };
    const body = Buffer.from(new URLSearchParams({ Action: action, Version: '2010-03-31', ...params }).toString());
    return (await this.#send({ service: 'sns', action, method: 'POST', path: '/', headers, body })).body.toString();
  }

  s3(method: string, path: string, body: string | Buffer = '', headers: Headers = {}): Promise<Answer> {
    const all = { 'content-type': 'application/xml', 'x-amz-content-sha256': 'UNSIGNED-PAYLOAD', ...headers };
    return this.#send({ service: 's3', action: '', method, path, headers: all, body: Buffer.from(body) });
  }

  async #send(call: Call): Promise<Answer> {
    const time = new Date().toISOString().replace(/[-:]|\.\d+/g, '');
    // Engines read the service, the region and the account from it.
    const scope = `${CREDENTIALS.accessKeyId}/${time.slice(0, 8)}/${this.region}/${call.service}/aws4_request`;
    const authorization = `AWS4-HMAC-SHA256 Credential=${scope}, SignedHeaders=host, Signature=${'0'.repeat(64)}`;
    const host = this.endpoint.slice('http://'.length);
    const answer = await this.handler({
      ...call,
      headers: { ...call.headers, host, authorization, 'x-amz-date': time },
    });
    if (!isOk(answer)) throw new EngineError(answer);
    return answer;
  }
}
