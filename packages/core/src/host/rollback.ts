// Which template `rollback` is about to deploy. The host finds it only inside the hook that also deploys it.
import { StagekitError } from '../util/errors.js';
import type { Serverless } from './types.js';

interface RollbackPlugin {
  options: { timestamp?: unknown };
  bucketName: string;
  setBucketName(): Promise<unknown>;
  /** It only reads, and throws the host's own error for a timestamp that has no deployment. */
  setStackToUpdate(): Promise<unknown>;
}

const isRollbackPlugin = (plugin: object): plugin is RollbackPlugin =>
  'setStackToUpdate' in plugin && 'setBucketName' in plugin;

/** Undefined without `--timestamp`, when the command only lists the deployments. */
export async function rollbackTemplateOf(serverless: Serverless): Promise<{ bucket: string; key: string } | undefined> {
  const plugin = serverless.pluginManager.plugins.find(isRollbackPlugin);
  if (!plugin) {
    throw new StagekitError(
      'HOST_UNSUPPORTED',
      'This framework does not tell which template a rollback deploys, so the stage cannot be guarded. ' +
        'To roll back without the check, take the stage out of custom.stagekit.protect.',
    );
  }
  if (!plugin.options.timestamp) return undefined;
  await plugin.setBucketName();
  await plugin.setStackToUpdate();
  const { artifactDirectoryName } = serverless.service.package as { artifactDirectoryName: string };
  const naming = serverless.getProvider('aws').naming as unknown as { getCompiledTemplateS3Suffix(): string };
  return { bucket: plugin.bucketName, key: `${artifactDirectoryName}/${naming.getCompiledTemplateS3Suffix()}` };
}
