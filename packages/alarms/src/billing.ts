// The billing alarm's stack. AWS publishes charges in one region only, and an alarm's topic must be beside it.
import type { Template } from '@stagekit/core/internal';
import { partitionOf } from '@stagekit/core/internal/aws';
import { tagList } from './alarm-properties.js';
import { ALARM, TOPIC, type Draft } from './draft.js';
import { EMAIL_ADDRESS } from './limits.js';
import type { ServiceFacts } from './service.js';
import { listOf, type Config } from './settings.js';

export const BILLING_REGION = 'us-east-1';
const PLACE = 'custom.alerts.billing';
const SIX_HOURS = 21_600;

export const hasBillingMetric = (region: string): boolean => partitionOf(region).name === 'aws';

/** With the region, so that a stage deployed to two regions has two stacks, and removing one leaves the other. */
export const billingStackName = (stackName: string, region: string): string => `${stackName}-billing-${region}`;

export function billingTemplate(draft: Draft, { billing }: Config, facts: ServiceFacts): Template | undefined {
  if (!billing) return undefined;
  if (billing === true) {
    draft.faults.add(`${PLACE} needs "threshold" and "email".`);
    return undefined;
  }
  const emails = [...new Set(listOf(billing.email ?? []))];
  if (emails.length === 0) draft.warnings.add(`${PLACE} has no "email", so the billing alarm notifies nobody.`);
  if (emails.some((email) => !EMAIL_ADDRESS.test(email))) draft.faults.add(`${PLACE}.email must be an email address.`);
  if (!hasBillingMetric(facts.region)) {
    draft.faults.add(`${PLACE} needs ${BILLING_REGION}, which an account in ${facts.region} cannot reach. Remove it.`);
  }
  return {
    AWSTemplateFormatVersion: '2010-09-09',
    Description: `The billing alarm of ${facts.stackName} in ${facts.region}`,
    Resources: {
      BillingTopic: {
        Type: TOPIC,
        Properties: { Subscription: emails.map((Endpoint) => ({ Protocol: 'email', Endpoint })) },
      },
      BillingAlarm: {
        Type: ALARM,
        Properties: {
          AlarmDescription: `The account's estimated charges this month are over ${billing.threshold} USD`,
          Namespace: 'AWS/Billing',
          MetricName: 'EstimatedCharges',
          Dimensions: [{ Name: 'Currency', Value: 'USD' }],
          Statistic: 'Maximum',
          Period: SIX_HOURS,
          EvaluationPeriods: 1,
          Threshold: billing.threshold,
          ComparisonOperator: 'GreaterThanThreshold',
          // Points come a few times a day; a gap must not reset the alarm and send the mail again.
          TreatMissingData: 'ignore',
          AlarmActions: [{ Ref: 'BillingTopic' }],
          ...(billing.tags && { Tags: tagList(billing.tags) }),
        },
      },
    },
  };
}
