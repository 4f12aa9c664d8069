service: shop

plugins:
  - serverless-stagekit/alarms

custom:
  alerts:
    topics:
      alarm:
        topic: shop-${sls:stage}-alarms
        notifications:
          - { protocol: email, endpoint: team@example.com }
    alarms: [functionErrors, functionThrottles]
    externalStack: true
    dashboards:
      stages: [production]
      templates: [default]
    definitions:
      unusualTraffic:
        type: anomalyDetection
        namespace: AWS/Lambda
        metric: Invocations
        statistic: Sum
        period: 300
        evaluationPeriods: 3
        threshold: 2
        comparisonOperator: GreaterThanUpperThreshold

provider:
  name: aws
  runtime: nodejs22.x

functions:
  checkout:
    handler: handler.answer
    alarms: [unusualTraffic]
