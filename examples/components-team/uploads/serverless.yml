type: uploads
version: 1.0.0

inputTypes:
  purpose: { type: string, required: true }

components:
  files:
    type: aws-s3-bucket
    inputs:
      name: ${input.purpose}-${self.stage}-${self.serviceId}

outputTypes:
  name: string
  arn: string

outputs:
  name: ${files.name}
  arn: ${files.arn}
