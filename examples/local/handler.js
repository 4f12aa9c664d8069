const { SQS } = require('@aws-sdk/client-sqs');

const sqs = new SQS();

exports.submit = async ({ body }) => {
  await sqs.sendMessage({ QueueUrl: process.env.QUEUE_URL, MessageBody: body });
  return { statusCode: 202 };
};

exports.work = async ({ Records }) => {
  for (const { body } of Records) console.log(`Working on ${body}`);
};
