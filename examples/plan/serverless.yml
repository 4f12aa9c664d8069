service: orders

plugins:
  - serverless-stagekit/plan

provider:
  name: aws
  runtime: nodejs22.x
  iam:
    role:
      statements:
        - Effect: Allow
          Action: dynamodb:GetItem
          Resource: !GetAtt Orders.Arn

custom:
  stagekit:
    protect: [prod, 'live-*']
    plan:
      ignore: [zip-large]

functions:
  show:
    handler: handler.show
    environment:
      ORDERS_TABLE: !Ref Orders
    events:
      - http: GET /orders/{id}

resources:
  - ${file(resources/storage.yml)}
