service: shop

plugins:
  - serverless-stagekit/encrypted

provider:
  name: aws
  runtime: nodejs22.x

custom:
  kmsKeyAddRoleStatement: true
  encrypted:
    PASSWORD: ${secrets:db-password}

functions:
  api:
    handler: handler.main
    environment:
      PASSWORD: ${self:custom.encrypted.PASSWORD}
