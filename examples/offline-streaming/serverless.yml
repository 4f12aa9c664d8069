service: shop

plugins:
  - serverless-stagekit/offline

provider:
  name: aws
  runtime: nodejs22.x

functions:
  countdown:
    handler: src/countdown.main
    url:
      invokeMode: RESPONSE_STREAM
      cors: true

  price:
    handler: src/price.main
    layers:
      - Ref: RatesLambdaLayer
    events:
      - httpApi: GET /price/{net}

layers:
  rates:
    path: layer
