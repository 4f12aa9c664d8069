service: shop

plugins:
  - serverless-stagekit

provider:
  name: aws
  runtime: nodejs22.x
  stage: dev
  deploymentBucket:
    name: shop-deployments-${aws:accountId}
    blockPublicAccess: true
  apiGateway:
    metrics: true
  environment:
    ORDERS_TABLE: !Ref Orders
    PAYMENTS_QUEUE: !Ref Payments
  iam:
    role:
      statements:
        - Effect: Allow
          Action: [dynamodb:GetItem, dynamodb:PutItem, dynamodb:UpdateItem]
          Resource: 'arn:#{AWS::Partition}:dynamodb:#{AWS::Region}:#{AWS::AccountId}:table/#{Orders}'
        - Effect: Allow
          Action: sqs:SendMessage
          Resource: '#{Payments.Arn}'

package:
  patterns: ['!seed/**', '!test/**']

custom:
  stagekit:
    local:
      seed:
        Orders: seed/orders.yml
  dotenv:
    exclude: [PAYMENT_KEY]
    schema:
      CURRENCY: { type: string, enum: [EUR, USD] }
      LOG_LEVEL: { type: string, enum: [debug, info, error], default: info }
      SHOP_URL: { type: url, stages: [dev, prod], description: Where customers see their orders }
      PAYMENT_KEY: { type: string, secret: true, description: Signs each order }
  kmsKeyAddRoleStatement: true
  encrypted:
    # Put the real one into .env.<stage>.local, which git ignores.
    PAYMENT_KEY: ${dotenv:PAYMENT_KEY, 'not-a-real-key'}

functions:
  place:
    handler: src/orders.place
    events:
      - http: POST /orders
  show:
    handler: src/orders.show
    events:
      - http: GET /orders/{id}
  bill:
    handler: src/orders.bill
    events:
      - stream:
          type: dynamodb
          arn: !GetAtt Orders.StreamArn
          filterPatterns:
            - eventName: [INSERT]
  charge:
    handler: src/payments.charge
    environment:
      PAYMENT_KEY: ${self:custom.encrypted.PAYMENT_KEY}
    events:
      - sqs:
          arn: !GetAtt Payments.Arn

resources:
  Resources:
    Orders:
      Type: AWS::DynamoDB::Table
      Properties:
        BillingMode: PAY_PER_REQUEST
        AttributeDefinitions:
          - { AttributeName: id, AttributeType: S }
        KeySchema:
          - { AttributeName: id, KeyType: HASH }
        StreamSpecification:
          StreamViewType: KEYS_ONLY
    Payments:
      Type: AWS::SQS::Queue
