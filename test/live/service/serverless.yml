# What `npm run test:live` deploys.
service: ${env:LIVE_SERVICE}

plugins:
  - serverless-stagekit

provider:
  name: aws
  runtime: nodejs22.x
  memorySize: 256
  versionFunctions: false
  logs:
    httpApi: true

custom:
  encryption:
    transparent: true

functions:
  secret:
    handler: handler.secret
    environment:
      PASSWORD: ${secrets:password}
  echo:
    handler: handler.echo
    events:
      - http: POST /rest/{id}
      - httpApi: POST /http/{id}

resources:
  Resources:
    # The second deploy gives one queue a new name, which replaces it, and changes the other in place.
    Renamed:
      Type: AWS::SQS::Queue
      Properties:
        QueueName: ${self:service}-renamed-${env:LIVE_ROUND}
    Kept:
      Type: AWS::SQS::Queue
      Properties:
        QueueName: ${self:service}-kept
        VisibilityTimeout: ${env:LIVE_ROUND}
