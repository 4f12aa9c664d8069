import fc from 'fast-check';
import { unzipSync, zipSync } from 'fflate';
import { addToZip } from './add-to-zip';

const files = fc.dictionary(fc.stringMatching(/^[a-cé]{1,2}(\/[a-c])?\.js$/), fc.uint8Array({ maxLength: 200 }), {
  noNullPrototype: true,
});

test('the result has the old files and the new, and the old ones keep their bytes', () => {
  fc.assert(
    fc.property(files, files, (old, added) => {
      const zip = Buffer.from(zipSync(old));
      const result = addToZip(zip, added);
      const dataBytes = zip.readUInt32LE(zip.length - 6);
      expect(unzipSync(new Uint8Array(result))).toEqual({ ...old, ...added });
      expect(result.subarray(0, dataBytes).equals(zip.subarray(0, dataBytes))).toBe(true);
    }),
  );
});

test('a zip can grow past 65,535 entries, and be added to again', () => {
  const empty = new Uint8Array();
  const many = Object.fromEntries(Array.from({ length: 65_534 }, (_, index) => [`f${index}`, empty]));
  const grown = addToZip(addToZip(Buffer.from(zipSync(many, { level: 0 })), { a: empty, b: empty }), { c: empty });
  expect(Object.keys(unzipSync(new Uint8Array(grown)))).toHaveLength(65_537);
});

test('what is no zip is refused', () => {
  expect(() => addToZip(Buffer.alloc(100), {})).toThrow('it is not a zip');
});
