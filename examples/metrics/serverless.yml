service: shop

plugins:
  - serverless-stagekit/metrics

provider:
  name: aws
  runtime: nodejs22.x
  memorySize: 256
  logs:
    restApi:
      executionLogging: false
      format: '{"method":"$context.httpMethod","route":"$context.resourcePath","status":"$context.status","ms":"$context.responseLatency"}'

functions:
  products:
    handler: handler.answer
    events:
      - http: GET /products
      - http: GET /products/{id}
  orders:
    handler: handler.answer
    events:
      - http: GET /orders/{id}
      - http: POST /orders
  checkout:
    handler: handler.answer
    memorySize: 512
    events:
      - http: POST /checkout
  invoices:
    handler: handler.answer
    memorySize: 192
    events:
      - sqs:
          arn: { Fn::GetAtt: [Invoices, Arn] }

resources:
  Resources:
    Invoices:
      Type: AWS::SQS::Queue
      Properties:
        QueueName: shop-${sls:stage}-invoices
        RedrivePolicy:
          deadLetterTargetArn: { Fn::GetAtt: [Failed, Arn] }
          maxReceiveCount: 3
    Failed:
      Type: AWS::SQS::Queue
      Properties:
        QueueName: shop-${sls:stage}-failed
