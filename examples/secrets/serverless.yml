service: shop

plugins:
  - serverless-stagekit

provider:
  name: aws
  runtime: nodejs22.x

functions:
  api:
    handler: handler.main
    environment:
      STRIPE_KEY: ${secrets:stripe-key}
      DATABASE_URL: postgres://shop:${secrets:db-password}@db.example.com/shop

custom:
  encryption:
    transparent: true
    inherit:
      pr-*: staging
