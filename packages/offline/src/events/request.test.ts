import { allValues, joinedValues, lastValues, queryPairs } from './request.js';

test('a name that objects have of their own is a name like any other', () => {
  const pairs = queryPairs('__proto__=a&__proto__=b&constructor=c');
  expect([lastValues, allValues, joinedValues].map((read) => JSON.stringify(read(pairs)))).toEqual([
    '{"__proto__":"b","constructor":"c"}',
    '{"__proto__":["a","b"],"constructor":["c"]}',
    '{"__proto__":"a,b","constructor":"c"}',
  ]);
});
