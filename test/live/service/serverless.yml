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
  extensions:
    SecretLambdaFunction:
      Properties:
        LoggingConfig:
          LogGroup: /aws/lambda/${self:service}-dev-shared
      DependsOn: [SharedLogGroup]
  Resources:
    # A group that other functions may write to, for which the queries filter by the stream's name.
    SharedLogGroup:
      Type: AWS::Logs::LogGroup
      Properties:
        LogGroupName: /aws/lambda/${self:service}-dev-shared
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
