service: shop

plugins:
  - serverless-stagekit/offline

provider:
  name: aws
  runtime: nodejs22.x

functions:
  hello:
    handler: handler.hello
    events:
      - http: GET /hello
      - httpApi: GET /greetings/{name}

  orders:
    handler: handler.orders
    events:
      - http:
          method: get
          path: orders
          authorizer: guard
  guard:
    handler: handler.guard

  chat:
    handler: handler.chat
    events:
      - websocket:
          route: $default
          routeResponseSelectionExpression: $default

  report:
    handler: report.main
    runtime: python3.11
    events:
      - schedule: cron(0 6 * * ? *)
