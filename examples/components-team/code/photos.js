exports.get = async ({ pathParameters }) => ({
  statusCode: 200,
  body: `s3://${process.env.BUCKET}/${pathParameters.id}`,
});
