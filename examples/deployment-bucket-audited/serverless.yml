service: shop

plugins:
  - serverless-stagekit/deployment-bucket

provider:
  name: aws
  runtime: nodejs22.x
  deploymentBucket:
    name: shop-deploys-${aws:accountId}
    serverSideEncryption: aws:kms
    kmsKeyID: arn:aws:kms:${aws:region}:${aws:accountId}:alias/deploys

custom:
  deploymentBucket:
    enforceTls: true
    accessLog:
      bucket: audit-${aws:accountId}
      prefix: deploys/

functions:
  api:
    handler: handler.main
