// What a test, or a command in another terminal, can ask of a running cloud. No bucket's name begins with "_".
import { codeOf, didYouMean, messageOf, StagekitError, valueAt } from '@stagekit/core/internal';
import type { Cloud } from './cloud.js';
import { errorAnswer, isOk, jsonAnswer, resultOf, type Answer, type Call } from './front/call.js';
import { forward } from './front/forward.js';

export const CONTROL_PATH = '/_stagekit/';

interface Question {
  functionKey?: string;
  timeoutMs?: number;
}

function functionName(cloud: Cloud, functionKey = ''): string {
  const name = cloud.nameOf(functionKey);
  if (name !== undefined) return name;
  const hint = didYouMean(functionKey, cloud.plan.functionKeys.values());
  throw new StagekitError('LOCAL_UNKNOWN_FUNCTION', `The service has no function "${functionKey}".${hint}`);
}

const OPERATIONS = {
  hello: () => 'stagekit',
  functionName: (cloud: Cloud, { functionKey }: Question) => functionName(cloud, functionKey),
  settled: (cloud: Cloud, { timeoutMs = 0 }: Question) => cloud.settled(timeoutMs),
  reset: (cloud: Cloud) => cloud.reset(),
  invocations(cloud: Cloud, { functionKey }: Question) {
    if (functionKey === undefined) return cloud.invocations;
    // A misspelt key must not pass for a function that was never invoked.
    functionName(cloud, functionKey);
    return cloud.invocations.filter((invocation) => invocation.functionKey === functionKey);
  },
};
type Operations = typeof OPERATIONS;

export async function answerControl(call: Call, cloud: Cloud): Promise<Answer> {
  const operation = valueAt(OPERATIONS, call.path.slice(CONTROL_PATH.length)) as
    Operations[keyof Operations] | undefined;
  if (!operation || call.method !== 'POST') return errorAnswer(404, 'UnknownOperation', 'There is no such operation.');
  try {
    return jsonAnswer(200, { result: await operation(cloud, JSON.parse(call.body.toString()) as Question) });
  } catch (error) {
    return errorAnswer(400, codeOf(error) ?? 'LOCAL_FAILED', messageOf(error));
  }
}

export async function askCloud<Name extends keyof Operations>(
  url: string,
  name: Name,
  question: Question = {},
): Promise<Awaited<ReturnType<Operations[Name]>>> {
  const body = Buffer.from(JSON.stringify(question));
  const answer = await forward(url, { method: 'POST', path: CONTROL_PATH + name, headers: {}, body });
  const { result, __type, message } = (resultOf(answer) ?? {}) as { result: never; __type: string; message: string };
  if (!isOk(answer)) throw new StagekitError(__type, message);
  return result;
}

/** Whether a cloud listens there, and not some program that has taken its port since. */
export const isFront = async (url: string): Promise<boolean> =>
  (await askCloud(url, 'hello').catch(() => undefined)) === OPERATIONS.hello();
