type: photos
version: 1.0.0

state:
  bucket: photos-team-state

components:
  uploads:
    type: ./uploads
    inputs:
      purpose: originals

  readerRole:
    type: aws-iam-role
    inputs:
      service: lambda.amazonaws.com
      policy:
        arn: arn:aws:iam::aws:policy/service-role/AWSLambdaBasicExecutionRole
      statements:
        - Effect: Allow
          Action: s3:GetObject
          Resource: ${uploads.arn}/*

  getPhoto:
    type: aws-lambda
    inputs:
      handler: photos.get
      root: ./code
      role: ${readerRole.arn}
      env:
        BUCKET: ${uploads.name}
        GREETING: Hello $${name}

  api:
    type: rest-api
    inputs:
      routes:
        /photos/{id}:
          get:
            function: ${getPhoto}
