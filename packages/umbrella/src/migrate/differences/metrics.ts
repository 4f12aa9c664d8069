import type { Difference } from '../difference.js';

export const differences: Difference[] = [
  {
    text: "`sls metrics` draws charts in place of the framework's four totals; scripts should read `--format json`. List `metrics` in `custom.stagekit.disable` to get the framework's command back.",
  },
  {
    text: '`sls metrics` takes `cloudwatch:GetMetricData` and queries logs, and AWS bills both. `--verbose` shows how much was read, and `--no-logs` leaves the logs out.',
  },
  { text: '`sls metrics` fails for a stage that is not deployed, and hooks on `metrics:metrics` no longer fire.' },
  {
    text: "`sls logs` reads the whole service without `--function`, with a list of functions, or with `--errors`, `--request`, `--format` or `--endTime`. Hooks on `logs:logs` fire only for the framework's own form, with one function.",
  },
];
