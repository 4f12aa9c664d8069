// The sources that ask AWS. The SDK loads with the first question, and each question is asked once.
import type { AwsOptions } from '@stagekit/core/internal/aws';
import { awsAccess } from '../access.js';
import type { Env, Options } from '../options.js';
import type { Steps } from '../variables/scheduler.js';
import { badVariable, textOf, type Answer, type Request, type Source } from '../variables/source.js';
import { regionOf } from './local.js';

type Aws = typeof import('../aws.js');

function split(address: unknown, separator: string, example: string): [string, string] {
  const text = textOf(address, example);
  const at = text.indexOf(separator);
  if (at < 1 || at === text.length - 1) throw badVariable(`Write it as ${example}.`);
  return [text.slice(0, at), text.slice(at + 1)];
}

export function remoteSources(options: Options, env: () => Env, mayAsk: boolean): Record<string, Source> {
  const answers = new Map<string, Promise<unknown>>();
  const byRegion = new Map<string, AwsOptions>();

  function* ask<Result>(
    request: Request,
    question: unknown[],
    region: unknown,
    call: (aws: Aws, options: AwsOptions) => Promise<Result>,
  ): Steps<Result> {
    request.traits.late = true;
    if (!mayAsk) throw badVariable('It needs AWS.');
    const access = yield* awsAccess(request, options, env());
    const where = region === undefined || region === null ? access.region : textOf(region, '(eu-west-1)');
    const key = JSON.stringify([...question, where]);
    return yield* request.wait('It needs AWS', () => {
      const answer =
        answers.get(key) ??
        import('../aws.js').then((aws) => {
          const to = byRegion.get(where) ?? aws.optionsFor(access, where);
          byRegion.set(where, to);
          return call(aws, to);
        });
      answers.set(key, answer);
      return answer as Promise<Result>;
    });
  }

  function* ssm(request: Request): Steps<Answer> {
    const name = textOf(request.address, '${ssm:/path/name}');
    const params = request.params ?? [];
    const [raw, decrypt] = [params.includes('raw'), !params.includes('noDecrypt')];
    const region = params.find((param) => param !== 'raw' && param !== 'noDecrypt');
    const found = yield* ask(request, ['ssm', name, decrypt], region, (aws, to) => aws.parameter(name, decrypt, to));
    request.traits.confidential = true;
    if (!found) return { value: null, absence: () => `There is no parameter ${name}.` };
    const { type, text } = found;
    if (raw) return { value: text };
    if (type === 'StringList') return { value: text.split(',') };
    try {
      return { value: type === 'SecureString' && text.startsWith('{') ? JSON.parse(text) : text };
    } catch {
      return { value: text };
    }
  }

  function* cf(request: Request): Steps<Answer> {
    const [stack, output] = split(request.address, '.', '${cf:stack.Output}');
    const outputs = yield* ask(request, ['cf', stack], request.params?.[0], (aws, to) => aws.stackOutputs(stack, to));
    const absence = (): string => (outputs ? `${stack} has no output ${output}.` : `There is no stack ${stack}.`);
    return { value: outputs?.get(output), absence };
  }

  function* s3(request: Request): Steps<Answer> {
    const [bucket, key] = split(request.address, '/', '${s3:bucket/key}');
    const value = yield* ask(request, ['s3', bucket, key], null, (aws, to) => aws.objectText(bucket, key, to));
    request.traits.confidential = true;
    return { value, absence: () => `The bucket ${bucket} has no ${key}.` };
  }

  function* aws(request: Request): Steps<Answer> {
    const name = textOf(request.address, '${aws:region}');
    request.traits.late = true;
    if (name === 'region') return { value: yield* regionOf(request, options) };
    if (name !== 'accountId') throw badVariable('It knows region and accountId.');
    return { value: yield* ask(request, [name], null, (calls, to) => calls.accountId(to)) };
  }

  return { ssm, cf, s3, aws };
}
