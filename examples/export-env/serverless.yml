service: shop

plugins:
  - serverless-stagekit/export-env

provider:
  name: aws
  runtime: nodejs22.x
  environment:
    TABLE: !Ref Orders
    INDEX_ARN: !Sub ${Orders.Arn}/index/by-day

functions:
  api:
    handler: handler.main
    environment:
      QUEUE_ARN: !GetAtt Jobs.Arn

custom:
  export-env:
    overwrite: true
    getAttMap:
      Jobs:
        Arn: arn:aws:sqs:elasticmq:000000000000:jobs

resources:
  Resources:
    Jobs:
      Type: AWS::SQS::Queue
      Properties:
        QueueName: jobs-${sls:stage}
    Orders:
      Type: AWS::DynamoDB::Table
      Properties:
        TableName: orders-${sls:stage}
        BillingMode: PAY_PER_REQUEST
        AttributeDefinitions: [{ AttributeName: id, AttributeType: S }]
        KeySchema: [{ AttributeName: id, KeyType: HASH }]
