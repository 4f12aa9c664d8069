// Answers the host's own `ssm`, `cf`, `s3` and `aws` variables in AWS's place. A plugin cannot register sources of
// those names, so this replaces the methods of the provider through which they ask.
import { setTimeout as sleep } from 'node:timers/promises';
import { isRecord, valueAt } from '../util/values.js';
import type { Serverless } from './types.js';

export interface Parameter {
  Type: 'String' | 'StringList' | 'SecureString';
  Value: string;
}

/** `${s3:…}` finds nothing. */
export interface VariableAnswers {
  accountId: string;
  parameter(name: string): Promise<Parameter | undefined>;
  outputs(stackName: string): Promise<Record<string, string>>;
}

interface Provider {
  getRegion(): string;
  /** serverless 3 and osls 3. */
  request?: (service: string, method: string, params: Record<string, string>, options?: object) => Promise<unknown>;
  /** osls 4. */
  getAwsSdkV3Config?: (options?: { region?: string }) => Promise<object>;
}

/** The host takes a fallback only after an error with the code that it expects. */
const notFound = (code: string): Error => Object.assign(new Error('Not found'), { code });

async function answerRequest(answers: VariableAnswers, call: string, params: Record<string, string>): Promise<unknown> {
  if (call === 'STS.getCallerIdentity') return { Account: answers.accountId };
  if (call === 'S3.getObject') throw notFound('AWS_S3_GET_OBJECT_NO_SUCH_KEY');
  if (call === 'CloudFormation.describeStacks') {
    const outputs = Object.entries(await answers.outputs(params.StackName ?? ''));
    return { Stacks: [{ Outputs: outputs.map(([OutputKey, OutputValue]) => ({ OutputKey, OutputValue })) }] };
  }
  if (call !== 'SSM.getParameter') return undefined;
  const parameter = await answers.parameter(params.Name ?? '');
  if (!parameter) throw notFound('AWS_S_S_M_GET_PARAMETER_PARAMETER_NOT_FOUND');
  return { Parameter: parameter };
}

interface HttpRequest {
  headers: Record<string, string | undefined>;
  body?: string | Uint8Array;
}

const tag = (name: string, inner: string): string => `<${name}>${inner}</${name}>`;
const xmlText = (text: string): string => text.replace(/[<>&\r]/g, (character) => `&#${character.charCodeAt(0)};`);
const queryResult = (action: string, inner: string): string => tag(`${action}Response`, tag(`${action}Result`, inner));

/** The status and body that AWS would answer with. */
async function answerHttp(answers: VariableAnswers, { headers, body = '' }: HttpRequest): Promise<[number, string]> {
  const text = typeof body === 'string' ? body : new TextDecoder().decode(body);
  if (headers['x-amz-target']?.endsWith('.GetParameter')) {
    const parameter = await answers.parameter(String(valueAt(JSON.parse(text), 'Name')));
    return parameter ? [200, JSON.stringify({ Parameter: parameter })] : [400, '{"__type":"ParameterNotFound"}'];
  }
  const form = new URLSearchParams(text);
  const action = form.get('Action');
  if (action === 'GetCallerIdentity') return [200, queryResult(action, tag('Account', answers.accountId))];
  if (action !== 'DescribeStacks') return [404, tag('Error', tag('Code', 'NoSuchKey'))];
  const outputs = Object.entries(await answers.outputs(form.get('StackName') ?? '')).map(([key, value]) =>
    tag('member', tag('OutputKey', xmlText(key)) + tag('OutputValue', xmlText(value))),
  );
  return [200, queryResult(action, tag('Stacks', tag('member', tag('Outputs', outputs.join('')))))];
}

/** Call it before variables resolve. Returns the function that puts the provider's own methods back. */
export function answerVariables(serverless: Serverless, answers: VariableAnswers): () => void {
  const provider = serverless.getProvider('aws') as Provider;
  const { request, getAwsSdkV3Config } = provider;
  if (request) {
    provider.request = async (service, method, params, options) =>
      (await answerRequest(answers, `${service}.${method}`, params)) ??
      request.call(provider, service, method, params, options);
  }
  if (getAwsSdkV3Config) {
    const handle = async (httpRequest: HttpRequest): Promise<object> => {
      const [statusCode, body] = await answerHttp(answers, httpRequest);
      return { response: { statusCode, headers: {}, body: Buffer.from(body) } };
    };
    // The sources always pass a `region` key, which tells them from the plugins' own clients.
    provider.getAwsSdkV3Config = async (options) =>
      options && 'region' in options
        ? {
            region: options.region ?? provider.getRegion(),
            credentials: { accessKeyId: 'none', secretAccessKey: 'none' },
            requestHandler: { handle },
          }
        : getAwsSdkV3Config.call(provider, options);
  }
  return () => Object.assign(provider, request && { request }, getAwsSdkV3Config && { getAwsSdkV3Config });
}

const textsIn = (value: unknown): string[] => {
  if (typeof value === 'object' && value !== null) return Object.values(value).flatMap(textsIn);
  return typeof value === 'string' && /\$\{\s*\w+\s*(:(?!:)|\()/.test(value) ? [value] : [];
};

/** The values of the configuration that still hold a variable. */
export const unresolvedTexts = ({ configurationInput }: Serverless): string[] => textsIn(configurationInput);

const SETTLING_STEPS = 250;

/** A setting for use while variables resolve: if it is a variable itself, this waits a little for the host. */
export async function settledSetting({ configurationInput }: Serverless, path: string[]): Promise<unknown> {
  for (let step = 0; ; step++) {
    // A map on the way to it may still be the text of a variable too.
    const nearest = path.reduce<unknown>(
      (value, key) => (isRecord(value) ? valueAt(value, key) : value),
      configurationInput,
    );
    if (textsIn(nearest).length === 0 || step === SETTLING_STEPS) return valueAt(configurationInput, ...path);
    await sleep(20);
  }
}
