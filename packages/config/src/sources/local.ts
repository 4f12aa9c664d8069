// The sources that need nothing but the service and its options.
import { didYouMean, valueAt } from '@stagekit/core/internal';
import type { Options } from '../options.js';
import type { Steps } from '../variables/scheduler.js';
import { badVariable, textOf, type Answer, type Request, type Source } from '../variables/source.js';

type Reader = Pick<Request, 'property'>;

function* setting(reader: Reader, options: Options, key: string, fallback: string): Steps<string> {
  const value = options[key] || (yield* reader.property('provider', key)) || fallback;
  return textOf(value, `provider.${key}: ${fallback}`);
}

export const stageOf = (reader: Reader, options: Options): Steps<string> => setting(reader, options, 'stage', 'dev');

export const regionOf = (reader: Reader, options: Options): Steps<string> =>
  setting(reader, options, 'region', 'us-east-1');

function* self(request: Request, options: Options): Steps<Answer> {
  if (!request.address) return { value: yield* request.property() };
  const path = textOf(request.address, '${self:custom.name}');
  let value = yield* request.property(...path.split('.'));
  // The framework has set its defaults by the time it resolves a late variable.
  if (request.traits.late && path === 'provider.stage') value ??= 'dev';
  if (request.traits.late && path === 'provider.region') value = yield* regionOf(request, options);
  return { value, absence: () => `The service has no ${path}.` };
}

const FRAMEWORK_OPTIONS = new Set(['stage', 'region', 'aws-profile', 'param', 'config', 'verbose', 'debug']);

function opt({ address, traits }: Request, options: Options): Answer {
  if (address === undefined || address === null) return { value: options };
  const name = textOf(address, '${opt:stage}');
  const value = valueAt(options, name);
  // The framework waits, since a plugin could still add the option.
  traits.late ||= value === undefined && !FRAMEWORK_OPTIONS.has(name);
  return { value, absence: () => `The option "${name}" is not given.` };
}

function strToBool({ params }: Request): Answer {
  const word = textOf(params?.[0], '${strToBool(${env:FLAG})}').trim().toLowerCase();
  if (['true', '1', 'false', '0'].includes(word)) return { value: word === 'true' || word === '1' };
  throw badVariable('It takes true, false, 1 or 0.');
}

function givenParams({ param }: Options): Map<string, string> {
  const pairs = [param ?? []].flat().map((pair): [string, string] => {
    const [, key, value] = /^([^=]+)=(.+)$/s.exec(String(pair)) ?? [];
    if (key === undefined || value === undefined) throw badVariable('Write each "param" option as key=value.');
    return [key, value.trimEnd()];
  });
  return new Map(pairs);
}

function* param(request: Request, options: Options, given: () => Map<string, string>): Steps<Answer> {
  const name = textOf(request.address, '${param:name}');
  request.traits.late = true;
  const stage = yield* stageOf(request, options);
  const value =
    given().get(name) ??
    (yield* request.property('params', stage, name)) ??
    (yield* request.property('params', 'default', name));
  return { value, absence: () => `"${name}" is not in params.${stage}, params.default or the option "param".` };
}

function* sls(request: Request, options: Options, instanceId: string): Steps<Answer> {
  const name = textOf(request.address, '${sls:stage}');
  if (name === 'stage') return { value: yield* stageOf(request, options) };
  if (name !== 'instanceId') throw badVariable(`It knows stage and instanceId.${didYouMean(name, ['stage'])}`);
  request.traits.late = true;
  return { value: instanceId };
}

export function localSources(options: Options): Record<string, Source> {
  const instanceId = String(Date.now());
  let given: Map<string, string> | undefined;
  return {
    self: (request) => self(request, options),
    strToBool,
    opt: (request) => opt(request, options),
    param: (request) => param(request, options, () => (given ??= givenParams(options))),
    sls: (request) => sls(request, options, instanceId),
  };
}
