import { preferredCoding } from './front.js';

test.each([
  ['gzip, deflate', 'gzip'],
  ['gzip;q=0.5,deflate', 'deflate'],
  ['*', 'gzip'],
  ['identity,gzip', undefined],
  ['gzip;q=0', undefined],
  [undefined, undefined],
])('Accept-Encoding %s gets %s', (header, coding) => {
  expect(preferredCoding(header)).toBe(coding);
});
