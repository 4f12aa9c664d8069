service: shop

plugins:
  - serverless-stagekit/encrypted

provider:
  name: aws
  runtime: nodejs22.x
  environment: ${self:custom.encrypted}

custom:
  encryption:
    mode: envelope
    local: plain
    live:
      API_KEY: ssm:/shop/key
      DB: secretsmanager:shop/db#password
  kmsKeyAddRoleStatement: true
  encrypted:
    PASSWORD: ${env:PASSWORD}
    SIGNING_KEY: ${env:SIGNING_KEY}

functions:
  api:
    handler: handler.main
