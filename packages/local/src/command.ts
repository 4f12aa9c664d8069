// What `--local` asks of the command that it was given to.
import { commandOf, counterpartListing, StagekitError, UMBRELLA, valueAt } from '@stagekit/core/internal';
import type { CliOptions, Log, Serverless } from '@stagekit/core/internal';
import { withholdCredentials } from '@stagekit/core/internal/host/invoke-local';

const refusal = (message: string): StagekitError => new StagekitError('LOCAL_UNSUPPORTED', message);

function requirePlugin({ service, pluginManager }: Serverless, name: 'offline' | 'export-env'): void {
  const other = counterpartListing(service, name);
  if (other !== undefined)
    throw refusal(`--local needs the suite's own ${name} plugin. Remove "${other}" from plugins.`);
  if (!pluginManager.plugins.some((plugin) => valueAt(plugin, 'commands', name, 'lifecycleEvents'))) {
    throw refusal(`--local needs the ${name} plugin. Add "${UMBRELLA}/${name}" to plugins.`);
  }
}

export function prepareCommand(serverless: Serverless, cli: CliOptions, log: Log): void {
  const command = commandOf(serverless);
  if (command !== 'invoke local') requirePlugin(serverless, command === 'export-env' ? command : 'offline');
  const resolver = counterpartListing(serverless.service, 'export-env');
  if (resolver !== undefined) log.warning(`${resolver} asks AWS even with --local, which does not need it.`);
  if (cli.diff) throw refusal('--diff compares with deployed functions, so it does not go with --local.');
  if (cli.docker) throw refusal('A container cannot reach the local resources, so --docker does not go with --local.');
  if (command === 'invoke local') withholdCredentials(serverless);
}
