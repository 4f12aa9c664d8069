import { valueAt } from '@stagekit/core/internal';
import type { Difference } from '../difference.js';

export const differences: Difference[] = [
  {
    text: 'A value that cannot be resolved fails `export-env` and `invoke local`, and `offline` leaves it out; it is never written as its own name. `refMap`, `getAttMap` and `importValueMap` give it a local value.',
  },
  {
    text: '`deploy function` ships the resolved environment, where the framework skipped it once a value was an intrinsic function. `sls export-env --diff` shows what would change.',
  },
  {
    text: '`Fn::GetAtt` gives the real attribute. Some attributes take a describe call, and so one more IAM action.',
    appliesTo: ({ text }) => text.includes('Fn::GetAtt'),
  },
  {
    text: '`{{resolve:…}}` is fetched, so an exported file can hold secrets.',
    appliesTo: ({ text }) => text.includes('{{resolve:'),
  },
  {
    text: 'A variable that is `null` or `AWS::NoValue` is left out.',
    appliesTo: ({ text }) => /AWS::NoValue|:null/.test(text),
  },
  {
    text: 'Flags beat the settings in `custom.export-env`.',
    appliesTo: ({ config }) => valueAt(config, 'custom', 'export-env') !== undefined,
  },
  { text: 'An unknown `--function` is an error, and `-p` names the file.' },
  {
    text: 'The file has mode 0600, quotes values where they need it, and starts with a comment that keeps the dotenv plugin from loading it. A file that the dotenv plugin loads is never overwritten.',
  },
];
