import { endpointsOf } from './endpoints';

test.each([
  'https://dynamodb.eu-west-1.amazonaws.com',
  'https://SQS.us-east-1.AMAZONAWS.com.:443',
  'https://s3.cn-north-1.amazonaws.com.cn',
  'https://123456789012.ddb.us-east-1.api.aws',
  'https://localhost@sns.eusc-de-east-1.amazonaws.eu',
])('%s is refused as a host of AWS', (url) => {
  expect(() => endpointsOf(url)).toThrow('belongs to AWS');
  expect(() => endpointsOf({ sqs: url })).toThrow('custom.stagekit.local.endpoint.sqs names');
});

test.each(['localhost:4566', 'ftp://localhost', 'http://localhost:4566/path'])('%s is refused as no origin', (url) => {
  expect(() => endpointsOf(url)).toThrow('must be a URL without a path');
});

test("one URL is every service's engine", () => {
  expect(endpointsOf('http://localstack:4566/')).toEqual({ default: 'http://localstack:4566' });
});
