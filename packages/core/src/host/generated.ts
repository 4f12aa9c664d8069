// What the hosts put into a template of their own accord.

/** The part of an artifact's key that is new with every package: its time, written twice. */
export const ARTIFACT_FOLDER = /\b\d{13}-\d{4}-\d\d-\d\dT[\d:.]+Z/;

export const DEPLOYMENT_BUCKET = 'ServerlessDeploymentBucket';

const CHANGING_IDS: Record<string, RegExp> = {
  'AWS::Lambda::Version': /^(.+LambdaVersion)[A-Za-z\d]{20,}$/,
  'AWS::ApiGateway::Deployment': /^(.*ApiGatewayDeployment)\d+$/,
  'AWS::ApiGatewayV2::Deployment': /^(.*WebsocketsDeployment)[A-Za-z\d]+$/,
};

/** For a resource whose logical id ends with a time or a digest, the id without it. */
export const steadyIdOf = (logicalId: string, type: string): string | undefined =>
  CHANGING_IDS[type]?.exec(logicalId)?.[1];

/** Outputs that only repeat what a function's or a layer's own change says. */
export const isBookkeepingOutput = (name: string): boolean =>
  /(LambdaFunctionQualifiedArn|LambdaLayer(QualifiedArn|Hash|S3Key))$/.test(name);

/** The output that holds the digest of a layer's files and settings. */
export const layerDigestOutput = (layerId: string): string => `${layerId}Hash`;
