const { DynamoDB } = require('@aws-sdk/client-dynamodb');

const dynamodb = new DynamoDB();

exports.show = async ({ pathParameters }) => {
  const { Item } = await dynamodb.getItem({
    TableName: process.env.ORDERS_TABLE,
    Key: { id: { S: pathParameters.id } },
  });
  return Item ? { statusCode: 200, body: JSON.stringify(Item) } : { statusCode: 404 };
};
