import { isRecord, valueAt } from '@stagekit/core/internal';
import type { StackContext } from './types.js';

function givenParameters(stackParameters: unknown): Record<string, unknown> {
  const entries = (Array.isArray(stackParameters) ? stackParameters : []).filter(isRecord);
  return Object.fromEntries(
    entries.map(({ ParameterKey, ParameterValue, UsePreviousValue }) => [
      String(ParameterKey),
      String(UsePreviousValue) === 'true' ? null : (ParameterValue ?? undefined),
    ]),
  );
}

/** The context of a service's stack, from its resolved configuration with `resources` merged into one map. */
export function serviceContext(
  service: { provider?: unknown; resources?: unknown },
  { stackName, region }: Pick<StackContext, 'stackName' | 'region'>,
): StackContext {
  const notificationArns = valueAt(service.provider, 'notificationArns');
  return {
    stackName,
    region,
    template: isRecord(service.resources) ? service.resources : {},
    parameters: givenParameters(valueAt(service.provider, 'stackParameters')),
    notificationArns: Array.isArray(notificationArns) ? notificationArns.map(String) : undefined,
  };
}
