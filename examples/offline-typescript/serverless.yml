service: shop

plugins:
  - serverless-esbuild
  - serverless-stagekit/offline

provider:
  name: aws
  runtime: nodejs22.x
  environment:
    NODE_OPTIONS: --enable-source-maps

custom:
  esbuild:
    sourcemap: true

functions:
  hello:
    handler: src/handler.hello
    events:
      - httpApi: GET /hello/{name}
