service: shop

plugins:
  - serverless-stagekit/alarms

provider:
  name: aws
  runtime: nodejs22.x
  region: eu-west-1

custom:
  alerts:
    stages: [production]
    nameTemplate: $[functionName]-$[metricName]
    topics:
      alarm:
        topic: shop-${sls:stage}-alarms
        notifications:
          - { protocol: email, endpoint: team@example.com }
      pager:
        alarm: !Ref Pager
    alarms: [functionErrors, functionThrottles]
    definitions:
      functionErrors:
        period: 300
        tags: { team: shop }
      declined:
        metric: declined
        pattern: '"Card declined"'
        statistic: Sum
        period: 60
        evaluationPeriods: 1
        threshold: 0
        comparisonOperator: GreaterThanThreshold
    api:
      errorRate: 0.02
      latency: 1500
    queues:
      oldestMessage: 600
    metrics:
      flood:
        namespace: AWS/SQS
        metricName: NumberOfMessagesSent
        dimensions:
          QueueName: !GetAtt Jobs.QueueName
        statistic: Sum
        period: 300
        threshold: 10000
        comparisonOperator: GreaterThanThreshold
    billing:
      threshold: 20
      email: owner@example.com
    dashboards: true

functions:
  products:
    handler: handler.answer
    events:
      - http: GET /products
  checkout:
    handler: handler.answer
    events:
      - httpApi: POST /checkout
    alarms:
      - functionTimeouts
      - declined
      - { name: functionErrorRate, threshold: 0.02 }
      - { name: functionErrors, alarmActions: [pager] }
      - { name: functionDuration, statistic: p99, threshold: 2000 }
      - { name: functionThrottles, enabled: false }
  postToChat:
    handler: handler.answer
    events:
      - sns:
          arn: !Ref AwsAlertsAlarm
          topicName: shop-${sls:stage}-alarms
    # Its own alarms would call it again.
    alarms:
      - { name: functionErrors, enabled: false }
      - { name: functionThrottles, enabled: false }

resources:
  Resources:
    Jobs:
      Type: AWS::SQS::Queue
    Pager:
      Type: AWS::SNS::Topic
