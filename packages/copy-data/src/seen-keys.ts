// The keys that a transform has given out. Only a fingerprint of each is kept, so that a large table still fits.
import { hash } from 'node:crypto';
import type { AttributeValue } from '@aws-sdk/client-dynamodb';
import type { Item, KeyAttribute } from './table.js';

/** DynamoDB takes 10, 10.0 and 1e1 for one key. A double would merge long numbers that it keeps apart. */
function canonicalNumber(text: string): string {
  const [, sign, whole = '', fraction = '', exponent = '0'] =
    /^([+-]?)(\d*)\.?(\d*)(?:e([+-]?\d+))?$/i.exec(text) ?? [];
  if (sign === undefined) return text;
  const digits = (whole + fraction).replace(/^0+/, '');
  const significant = digits.replace(/0+$/, '');
  const power = Number(exponent) - fraction.length + digits.length - significant.length;
  return significant === '' ? '0' : `${sign === '-' ? '-' : ''}${significant}e${power}`;
}

function textOf(value: AttributeValue | undefined): string | undefined {
  if (value?.B) return Buffer.from(value.B).toString('base64');
  return value?.N === undefined ? value?.S : canonicalNumber(value.N);
}

/** An item's key, as a text that is the same for keys that DynamoDB takes for one. */
export const keyText = (item: Item, keys: KeyAttribute[]): string =>
  JSON.stringify(keys.map(({ name }) => textOf(item[name])));

const EMPTY = 0n;

/** Tells whether the fingerprint was new. */
function insert(slots: BigUint64Array, fingerprint: bigint): boolean {
  let at = Number(fingerprint % BigInt(slots.length));
  while (slots[at] !== EMPTY) {
    if (slots[at] === fingerprint) return false;
    at = (at + 1) % slots.length;
  }
  slots[at] = fingerprint;
  return true;
}

/** A hash table in a typed array: a Set would take several times the memory, and ends at 16 million entries. */
export class SeenKeys {
  #slots = new BigUint64Array(1024);
  #count = 0;

  constructor(private readonly keys: KeyAttribute[]) {}

  /** Tells whether the item's key is new. */
  add(item: Item): boolean {
    const key = keyText(item, this.keys);
    const fingerprint = BigInt(`0x${hash('sha256', key).slice(0, 16)}`) || 1n;
    if (!insert(this.#slots, fingerprint)) return false;
    if (++this.#count > this.#slots.length * 0.75) this.#grow();
    return true;
  }

  #grow(): void {
    const larger = new BigUint64Array(this.#slots.length * 2);
    for (const fingerprint of this.#slots) if (fingerprint !== EMPTY) insert(larger, fingerprint);
    this.#slots = larger;
  }
}
