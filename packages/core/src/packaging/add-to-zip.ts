// Adds files to a finished zip. The entries that it has keep their bytes, modes and order, and are not inflated.
import { zipSync } from 'fflate';

const END_SIGNATURE = Buffer.from([0x50, 0x4b, 0x05, 0x06]);
const END_BYTES = 22;
const ENTRY_SIGNATURE = 0x02014b50;
const ENTRY_BYTES = 46;
const END_64_SIGNATURE = 0x06064b50;
const END_64_BYTES = 56;
const LOCATOR_SIGNATURE = 0x07064b50;
const LOCATOR_BYTES = 20;
const MOST_16_BIT = 0xffff;

// A fixed date, so that the same files give the same hash. A zip holds local time.
const FIXED_DATE = new Date(1980, 0, 2);
const UNIX = 3;
const READABLE_FILE = (0o100644 << 16) >>> 0;

interface Parts {
  /** The entries' contents. */
  data: Buffer;
  /** Each entry's record in the central directory. */
  records: Buffer[];
}

function directoryOffset(zip: Buffer): number {
  const end = zip.lastIndexOf(END_SIGNATURE, zip.length - END_BYTES);
  if (end === -1) throw new Error('it is not a zip');
  const locator = end - LOCATOR_BYTES;
  if (locator < 0 || zip.readUInt32LE(locator) !== LOCATOR_SIGNATURE) return zip.readUInt32LE(end + 16);
  return Number(zip.readBigUInt64LE(Number(zip.readBigUInt64LE(locator + 8)) + 48));
}

function partsOf(zip: Buffer): Parts {
  const start = directoryOffset(zip);
  const records: Buffer[] = [];
  for (let at = start; zip.readUInt32LE(at) === ENTRY_SIGNATURE;) {
    const size = ENTRY_BYTES + zip.readUInt16LE(at + 28) + zip.readUInt16LE(at + 30) + zip.readUInt16LE(at + 32);
    records.push(zip.subarray(at, at + size));
    at += size;
  }
  return { data: zip.subarray(0, start), records };
}

const nameOf = (record: Buffer): string => record.toString('utf8', ENTRY_BYTES, ENTRY_BYTES + record.readUInt16LE(28));

/** For more entries than the plain end record can count. */
function end64(count: number, size: number, offset: number): Buffer {
  const bytes = Buffer.alloc(END_64_BYTES + LOCATOR_BYTES);
  bytes.writeUInt32LE(END_64_SIGNATURE, 0);
  bytes.writeBigUInt64LE(BigInt(END_64_BYTES - 12), 4);
  // Made by, and needs, version 4.5 of the format.
  bytes.writeUInt16LE(45, 12);
  bytes.writeUInt16LE(45, 14);
  [count, count, size, offset].forEach((value, index) => bytes.writeBigUInt64LE(BigInt(value), 24 + 8 * index));
  bytes.writeUInt32LE(LOCATOR_SIGNATURE, END_64_BYTES);
  bytes.writeBigUInt64LE(BigInt(offset + size), END_64_BYTES + 8);
  bytes.writeUInt32LE(1, END_64_BYTES + 16);
  return bytes;
}

function endRecords(count: number, size: number, offset: number): Buffer[] {
  const end = Buffer.alloc(END_BYTES);
  END_SIGNATURE.copy(end);
  end.writeUInt16LE(Math.min(count, MOST_16_BIT), 8);
  end.writeUInt16LE(Math.min(count, MOST_16_BIT), 10);
  end.writeUInt32LE(size, 12);
  end.writeUInt32LE(offset, 16);
  return count < MOST_16_BIT ? [end] : [end64(count, size, offset), end];
}

/** A file of the same name is replaced. */
export function addToZip(zip: Buffer, files: Record<string, Uint8Array>): Buffer {
  const old = partsOf(zip);
  const added = partsOf(Buffer.from(zipSync(files, { mtime: FIXED_DATE, os: UNIX, attrs: READABLE_FILE })));
  for (const record of added.records) record.writeUInt32LE(record.readUInt32LE(42) + old.data.length, 42);
  const records = [...old.records.filter((record) => !Object.hasOwn(files, nameOf(record))), ...added.records];
  const directory = Buffer.concat(records);
  const offset = old.data.length + added.data.length;
  return Buffer.concat([old.data, added.data, directory, ...endRecords(records.length, directory.length, offset)]);
}
