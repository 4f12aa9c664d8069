service: notes

plugins:
  - serverless-stagekit

provider:
  name: aws
  runtime: nodejs22.x
  environment:
    QUEUE_URL: !Ref Jobs
    TABLE: !Ref Notes
    BUCKET: !Ref Files
    COLOUR: ${ssm:/notes/colour}
    CURRENCY: ${cf:billing-dev.Currency}
    AUDIT_TOPIC: !ImportValue audit-topic

custom:
  stagekit:
    local:
      seed:
        Notes: seed/notes.json
        Files: seed/files
      parameters:
        /notes/colour: teal
      outputs:
        billing-dev:
          Currency: EUR
      imports:
        audit-topic: arn:aws:sns:us-east-1:123456789012:audit

functions:
  submit:
    handler: handler.submit
    events:
      - httpApi: POST /jobs
  work:
    handler: handler.work
    events:
      - sqs:
          arn: !GetAtt Jobs.Arn

resources:
  Resources:
    Jobs:
      Type: AWS::SQS::Queue
    Notes:
      Type: AWS::DynamoDB::Table
      Properties:
        BillingMode: PAY_PER_REQUEST
        AttributeDefinitions:
          - { AttributeName: id, AttributeType: S }
        KeySchema:
          - { AttributeName: id, KeyType: HASH }
    Files:
      Type: AWS::S3::Bucket
