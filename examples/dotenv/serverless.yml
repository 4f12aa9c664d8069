service: greeter

useDotenv: ${file(./node_modules/serverless-stagekit/early.js):load, null}

plugins:
  - serverless-stagekit/dotenv

custom:
  dotenv:
    exclude: [DEPLOY_REGION]
    required:
      env: [GREETING]

provider:
  name: aws
  runtime: nodejs22.x
  region: ${env:DEPLOY_REGION}

functions:
  greet:
    handler: handler.greet
    description: Says ${dotenv:GREETING}, in ${dotenv:LANGUAGE, 'English'}
