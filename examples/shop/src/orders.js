// Lambda's Node runtime brings the AWS SDK, so the service has no dependencies.
const { randomUUID } = require('node:crypto');
const { DynamoDB } = require('@aws-sdk/client-dynamodb');
const { SQS } = require('@aws-sdk/client-sqs');

const { ORDERS_TABLE, PAYMENTS_QUEUE, CURRENCY, SHOP_URL } = process.env;
const dynamo = new DynamoDB();
const sqs = new SQS({ useQueueUrlAsEndpoint: false });

const reply = (statusCode, body) => ({ statusCode, body: JSON.stringify(body) });

exports.place = async (event) => {
  const cents = Number(event.queryStringParameters?.cents);
  if (!Number.isInteger(cents) || cents <= 0) return reply(400, { message: 'Give the price as ?cents=1999.' });
  const id = randomUUID();
  await dynamo.putItem({
    TableName: ORDERS_TABLE,
    Item: { id: { S: id }, price: { S: `${cents / 100} ${CURRENCY}` } },
  });
  return reply(201, { id, url: `${SHOP_URL}/orders/${id}` });
};

/** Queues a payment for each new order. It follows the table's stream, so no stored order can be missed. */
exports.bill = async ({ Records }) => {
  for (const { dynamodb } of Records) {
    await sqs.sendMessage({ QueueUrl: PAYMENTS_QUEUE, MessageBody: dynamodb.Keys.id.S });
  }
};

exports.show = async ({ pathParameters: { id } }) => {
  const { Item } = await dynamo.getItem({ TableName: ORDERS_TABLE, Key: { id: { S: id } } });
  if (!Item) return reply(404, { message: 'There is no such order.' });
  return reply(200, { id, price: Item.price.S, signature: Item.signature?.S });
};
