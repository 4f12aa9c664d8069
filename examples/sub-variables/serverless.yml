service: shop

plugins:
  - serverless-stagekit/sub-variables

provider:
  name: aws
  runtime: nodejs22.x
  iam:
    role:
      statements:
        - Effect: Allow
          Action: s3:GetObject
          Resource: '#{Uploads.Arn}/home/\${aws:username}/*'

functions:
  api:
    handler: handler.main
    description: 'Lists the uploads of #{AWS::StackName}'
    environment:
      UPLOADS_URL: https://#{Uploads}.s3.#{AWS::Region}.#{AWS::URLSuffix}
      GREETING: 'Hello ##{name}'

custom:
  subVariables:
    ignore:
      - Resources.*.Properties.Value

resources:
  Resources:
    Uploads:
      Type: AWS::S3::Bucket
    Farewell:
      Type: AWS::SSM::Parameter
      Properties:
        Name: /shop/${sls:stage}/farewell
        Type: String
        Value: 'Goodbye #{name}'
