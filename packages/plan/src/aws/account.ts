// Every call that a plan makes. Each one only reads.
import { unescape } from 'node:querystring';
import { unlessNotDeployed, type StackDescription, type StackResource } from '@stagekit/cloudformation/internal';
import { describeStack, listResources, readTemplateText } from '@stagekit/cloudformation/internal/aws';
import type { Serverless } from '@stagekit/core/internal';
import { awsOptions, callAws, createClient, unlessMissing } from '@stagekit/core/internal/aws';
import { decodeText } from '@stagekit/core/internal/util/files';
import { memo } from '@stagekit/core/internal/util/memo';
import pLimit from 'p-limit';

// Lambda allows an account 15 such calls a second.
const FUNCTIONS_AT_ONCE = 5;

export interface Account {
  id(): Promise<string>;
  /** Undefined for a stack that is not deployed. */
  templateText(stackName: string): Promise<string | undefined>;
  describe(stackName: string): Promise<StackDescription>;
  resources(stackName: string): Promise<ReadonlyMap<string, StackResource>>;
  objectText(object: { bucket: string; key: string; region?: string }): Promise<string>;
  /** The SHA-256 of a function's zip, in base64. */
  codeDigest(functionName: string): Promise<string | undefined>;
}

export async function openAccount(serverless: Serverless): Promise<Account> {
  const options = await awsOptions(serverless, 'plan');
  const lambda = memo(async () => createClient((await import('@aws-sdk/client-lambda')).Lambda, options));
  const inTurn = pLimit(FUNCTIONS_AT_ONCE);
  return {
    id: () => callAws('sts:GetCallerIdentity', 'the account', serverless.getProvider('aws').getAccountId()),
    templateText: (stackName) => unlessNotDeployed(readTemplateText(options, stackName)),
    describe: memo((stackName: string) => describeStack(options, stackName)),
    resources: memo(
      async (stackName: string) =>
        (await unlessNotDeployed(listResources(options, stackName))) ?? new Map<string, StackResource>(),
    ),
    async objectText({ bucket, key, region = options.region }) {
      const { S3 } = await import('@aws-sdk/client-s3');
      const s3 = createClient(S3, options, { region, followRegionRedirects: true });
      const name = `s3://${bucket}/${key}`;
      const [path = '', query] = key.split('?');
      const VersionId = new URLSearchParams(query).get('versionId') ?? undefined;
      const read = async (): Promise<Uint8Array | undefined> =>
        (await s3.getObject({ Bucket: bucket, Key: unescape(path), VersionId })).Body?.transformToByteArray();
      return decodeText((await callAws('s3:GetObject', name, read())) ?? new Uint8Array(), name);
    },
    codeDigest: (FunctionName) =>
      inTurn(async () => {
        const call = unlessMissing(
          (await lambda()).getFunctionConfiguration({ FunctionName }),
          'ResourceNotFoundException',
        );
        return (await callAws('lambda:GetFunctionConfiguration', `the function "${FunctionName}"`, call))?.CodeSha256;
      }),
  };
}
