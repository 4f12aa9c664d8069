const { createHmac } = require('node:crypto');
const { DynamoDB } = require('@aws-sdk/client-dynamodb');
const { KMS } = require('@aws-sdk/client-kms');

const dynamo = new DynamoDB();
let paymentKey;

// A value of custom.encrypted is a KMS ciphertext. With custom.encryption.transparent, this step falls away.
const openPaymentKey = async () =>
  (await new KMS().decrypt({ CiphertextBlob: Buffer.from(process.env.PAYMENT_KEY, 'base64') })).Plaintext;

/** Signs each order with the payment key, as a payment provider would ask. */
exports.charge = async ({ Records }) => {
  paymentKey ??= await openPaymentKey();
  for (const { body: id } of Records) {
    await dynamo.updateItem({
      TableName: process.env.ORDERS_TABLE,
      Key: { id: { S: id } },
      UpdateExpression: 'SET signature = :signature',
      ExpressionAttributeValues: { ':signature': { S: createHmac('sha256', paymentKey).update(id).digest('hex') } },
    });
  }
};
