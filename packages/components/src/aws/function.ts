import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import {
  Lambda,
  paginateListFunctions,
  type FunctionConfiguration,
  type Runtime,
  type UpdateFunctionConfigurationRequest,
} from '@aws-sdk/client-lambda';
import { messageOf, nameOf, StagekitError } from '@stagekit/core/internal';
import { createClient } from '@stagekit/core/internal/aws';
import { allOf, callsTo, changeIf, clients, patiently, until, type Driver, type Target } from './driver.js';

export interface FunctionSettings {
  handler: string;
  runtime: string;
  memory: number;
  timeout: number;
  description: string;
  role: string;
  env: Record<string, string>;
}

interface FunctionSpec {
  settings: FunctionSettings;
  zip: Buffer;
}

const lambda = clients((options) => createClient(Lambda, options));
const { call, ifThere } = callsTo('lambda', 'ResourceNotFoundException');

const toRequest = (
  { name }: Target,
  settings: FunctionSettings,
): UpdateFunctionConfigurationRequest & { Role: string } => ({
  FunctionName: name,
  Handler: settings.handler,
  Runtime: settings.runtime as Runtime,
  MemorySize: settings.memory,
  Timeout: settings.timeout,
  Description: settings.description,
  Role: settings.role,
  Environment: { Variables: settings.env },
});

const settingsOf = (live: FunctionConfiguration): Partial<FunctionSettings> => ({
  handler: live.Handler,
  runtime: live.Runtime,
  memory: live.MemorySize,
  timeout: live.Timeout,
  description: live.Description ?? '',
  role: live.Role,
  env: { ...live.Environment?.Variables },
});

/** Waits until no change is under way, since Lambda refuses a second one. */
async function read(target: Target): Promise<FunctionConfiguration | undefined> {
  const { live } = await until(`function ${target.name}`, async () => {
    const found = await ifThere(
      'GetFunctionConfiguration',
      target.name,
      lambda(target).getFunctionConfiguration({ FunctionName: target.name }),
    );
    return found?.State !== 'Pending' && found?.LastUpdateStatus !== 'InProgress' && { live: found };
  });
  return live;
}

const hasFailed = (live?: FunctionConfiguration): boolean =>
  live?.State === 'Failed' || live?.LastUpdateStatus === 'Failed';

// Lambda gives this no code of its own.
const isRoleTooNew = (error: unknown): boolean =>
  nameOf(error) === 'InvalidParameterValueException' &&
  /cannot be assumed|KMS key is invalid for CreateGrant/.test(messageOf(error));

const PATIENCE_SECONDS = 60;

async function write(action: string, target: Target, request: () => Promise<unknown>): Promise<void> {
  const isPassing = (error: unknown): boolean => isRoleTooNew(error) || nameOf(error) === 'ResourceConflictException';
  await call(action, target.name, patiently(request, isPassing, PATIENCE_SECONDS));
  const live = await read(target);
  if (!hasFailed(live)) return;
  throw new StagekitError(
    'AWS_CALL_FAILED',
    `Lambda could not start ${target.name}: ${live?.LastUpdateStatusReason ?? live?.StateReason ?? 'it gives no reason.'}`,
  );
}

export const lambdaFunction: Driver<FunctionSpec, FunctionConfiguration> = {
  kind: 'function',
  read,
  create(target, { settings, zip }) {
    const request = (): Promise<unknown> =>
      lambda(target).createFunction({ ...toRequest(target, settings), Code: { ZipFile: zip } });
    return call('CreateFunction', target.name, patiently(request, isRoleTooNew, PATIENCE_SECONDS));
  },
  changes(target, { settings, zip }, live) {
    const found = settingsOf(live);
    const differing = (Object.keys(settings) as (keyof FunctionSettings)[]).filter(
      (key) => !isDeepStrictEqual(settings[key], found[key]),
    );
    return [
      ...changeIf(differing.length > 0 || hasFailed(live), differing.join(', ') || 'its failed update', () =>
        write('UpdateFunctionConfiguration', target, () =>
          lambda(target).updateFunctionConfiguration(toRequest(target, settings)),
        ),
      ),
      ...changeIf(live.CodeSha256 !== createHash('sha256').update(zip).digest('base64'), 'code', () =>
        write('UpdateFunctionCode', target, () =>
          lambda(target).updateFunctionCode({ FunctionName: target.name, ZipFile: zip }),
        ),
      ),
    ];
  },
  list: (site) =>
    call(
      'ListFunctions',
      'the functions',
      allOf(paginateListFunctions({ client: lambda(site) }, {}), (page) =>
        page.Functions?.map((one) => one.FunctionName),
      ),
    ),
  delete: (target) =>
    ifThere('DeleteFunction', target.name, lambda(target).deleteFunction({ FunctionName: target.name })),
};
