service: shop

plugins:
  - serverless-stagekit/deployment-bucket

provider:
  name: aws
  runtime: nodejs22.x
  deploymentBucket:
    name: ${param:bucket}

params:
  default:
    bucket: shop-deploys-${aws:accountId}-${aws:region}
  prod:
    bucket: ops-deploys-${aws:accountId}
    createBucket: false
  preview:
    bucket: ''

custom:
  deploymentBucket:
    create: ${param:createBucket, true}
    versioning: true
    expireNoncurrentDays: 30
    tags:
      - Key: service
        Value: ${self:service}

functions:
  api:
    handler: handler.main
