service: engines

plugins:
  - serverless-stagekit

provider:
  name: aws
  runtime: nodejs22.x
  environment:
    TABLE: !Ref Notes

custom:
  stagekit:
    local:
      endpoint:
        dynamodb: ${env:DYNAMODB_URL, 'http://localhost:8000'}
        sqs: ${env:SQS_URL, 'http://localhost:9324'}
      seed:
        Notes: notes.yml

functions:
  work:
    handler: handler.work
    events:
      - sqs: arn:aws:sqs:us-east-1:123456789012:engines-jobs

resources:
  Resources:
    Notes:
      Type: AWS::DynamoDB::Table
      Properties:
        BillingMode: PAY_PER_REQUEST
        AttributeDefinitions:
          - { AttributeName: id, AttributeType: S }
        KeySchema:
          - { AttributeName: id, KeyType: HASH }
