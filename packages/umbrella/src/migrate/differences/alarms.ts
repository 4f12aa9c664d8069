import { valueAt } from '@stagekit/core/internal';
import type { Difference, InspectedService } from '../difference.js';

const has =
  (key: string) =>
  ({ config }: InspectedService): boolean =>
    Boolean(valueAt(config, 'custom', 'alerts', key));

export const differences: Difference[] = [
  {
    text: 'A value that AWS would refuse during the deploy, such as a period of 45 or two alarms of one name, fails at packaging. `custom.alerts.validate: false` makes it a warning.',
  },
  { text: 'An alarm that notifies nobody gets a warning, unless it has `actionsEnabled: false`.' },
  {
    text: '`deploy` and `remove` look for a billing alarm of the service with one `cloudformation:DescribeStacks` call in us-east-1. Without `billing`, a denial is ignored.',
  },
  {
    text: 'An intrinsic given directly as a topic, as in `alarm: !Ref Pager`, is notified. It used to be ignored.',
    appliesTo: has('topics'),
  },
  {
    text: 'The text `false`, as `${env:…}` gives it, switches off `enabled`, `omitDefaultDimension` and `externalStack`. It used to count as true.',
    appliesTo: ({ text }) => /"(enabled|omitDefaultDimension|externalStack)":"/.test(text),
  },
  {
    text: '`stages` written as text names whole stages: `production` no longer covers the stage `prod`.',
    appliesTo: ({ config }) => typeof valueAt(config, 'custom', 'alerts', 'stages') === 'string',
  },
  {
    text: "A log pattern's filters read the log group that the function really writes to. A function without one gets no such alarm, and a warning.",
    appliesTo: ({ text }) => text.includes('"pattern":'),
  },
  {
    text: 'A pattern that looks only for `Task timed out` gets a warning, since Lambda no longer writes that. The built-in `functionTimeouts` takes its place.',
    appliesTo: ({ text }) => text.includes('Task timed out'),
  },
  {
    text: "The alarms on a function's own metrics take its `condition`. Where it was false, they used to fail the deploy.",
    appliesTo: ({ text }) => text.includes('"condition":'),
  },
  {
    text: 'Dashboards keep their names and get a new layout. They chart functions and the REST API under their deployed names, and their totals cover the chosen time range rather than 30 days.',
    appliesTo: has('dashboards'),
  },
  {
    text: 'The external stack gets `externalStack.stackTags`, uses `provider.iam.deploymentRole`, may use a `Ref` to any resource of the service, and is deployed by `deploy --package`, which used to delete it.',
    appliesTo: has('externalStack'),
  },
];
