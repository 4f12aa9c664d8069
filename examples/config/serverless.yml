service: catalogue

params:
  default:
    pageSize: 20
  prod:
    pageSize: 100

provider:
  name: aws
  runtime: nodejs22.x
  region: ${file(regions.yml):${sls:stage}, 'us-east-1'}
  environment:
    PAGE_SIZE: ${param:pageSize}
    TABLE: !Sub '${AWS::StackName}-items'

functions:
  list:
    handler: handler.list
    environment:
      TOPIC: !Ref Changes

resources:
  Resources:
    Changes:
      Type: AWS::SNS::Topic
