// What `--local` asks of the command that it was given to.
import { commandOf, counterpartListing, StagekitError } from '@stagekit/core/internal';
import type { CliOptions, Serverless } from '@stagekit/core/internal';
import { withholdCredentials } from '@stagekit/core/internal/host/invoke-local';

const refusal = (message: string): StagekitError => new StagekitError('LOCAL_UNSUPPORTED', message);

export function prepareCommand(serverless: Serverless, cli: CliOptions): void {
  const command = commandOf(serverless);
  const needed = command === 'export-env' ? 'export-env' : 'offline';
  const other = counterpartListing(serverless.service, needed);
  if (other !== undefined && command !== 'invoke local') {
    throw refusal(`--local needs the suite's own ${needed} plugin. Remove "${other}" from plugins.`);
  }
  if (cli.diff) throw refusal('--diff compares with deployed functions, so it does not go with --local.');
  if (cli.docker) throw refusal('A container cannot reach the local resources, so --docker does not go with --local.');
  if (command === 'invoke local') withholdCredentials(serverless);
}
