import { nameIn } from '../arns.js';
import type { AsyncSettings, Plan } from '../plan/types.js';
import { numberOf, required, type ResourceType, type Scalar } from './type.js';

interface InvokeProperties {
  FunctionName: string;
  MaximumRetryAttempts: Scalar;
  MaximumEventAgeInSeconds: Scalar;
  DestinationConfig: Partial<Record<'OnSuccess' | 'OnFailure', { Destination?: string }>>;
}

function configure(plan: Plan, functionName: string | undefined, settings: AsyncSettings): void {
  const name = nameIn(required(functionName, 'FunctionName'));
  const given = Object.entries(settings).filter(([, value]) => value !== undefined);
  plan.async.set(name, { ...plan.async.get(name), ...Object.fromEntries(given) });
}

export const lambdaFunction: ResourceType<{ FunctionName: string; DeadLetterConfig: { TargetArn?: string } }> = {
  ref: ({ properties, generatedName }) => properties.FunctionName ?? generatedName(64),
  plan({ properties }, plan) {
    configure(plan, properties.FunctionName, { deadLetters: properties.DeadLetterConfig?.TargetArn });
  },
};

export const eventInvokeConfig: ResourceType<InvokeProperties> = {
  plan({ properties }, plan) {
    configure(plan, properties.FunctionName, {
      maxRetries: numberOf(properties.MaximumRetryAttempts),
      maxAgeSeconds: numberOf(properties.MaximumEventAgeInSeconds),
      onSuccess: properties.DestinationConfig?.OnSuccess?.Destination,
      onFailure: properties.DestinationConfig?.OnFailure?.Destination,
    });
  },
};
