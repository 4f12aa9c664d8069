import { parseTemplate, s3ObjectOf } from './sources';

test.each([
  ['https://my.files.s3.amazonaws.com/a/b.json', undefined],
  ['https://s3.amazonaws.com/my.files/a/b.json', undefined],
  ['https://s3-eu-west-1.amazonaws.com/my.files/a/b.json', 'eu-west-1'],
  ['https://my.files.s3.cn-north-1.amazonaws.com.cn/a/b.json', 'cn-north-1'],
])('%s names its object', (url, region) => {
  expect(s3ObjectOf(url)).toEqual({ bucket: 'my.files', key: 'a/b.json', region });
});

test('an address outside S3 is not followed', () => {
  expect(s3ObjectOf('https://example.com/a.json')).toBeUndefined();
});

test('a template in YAML has short tags, and no dates', () => {
  expect(parseTemplate('Version: 2012-10-17\nName: !Ref Orders', 'a.yml')).toEqual({
    Version: '2012-10-17',
    Name: { Ref: 'Orders' },
  });
});
