/** The types of values as the client SDKs read and write them: what `derive/codec.ts` stores. */
import type { z } from 'zod';
import type { GeoPoint, Reference } from '../model/fields.js';
import type { Database } from '../model/path.js';
import type { Readable } from '../model/placement.js';
import type { Source, StoredRecord } from '../model/source.js';

/** Exported so that the declarations which `tsc` emits for an app can name it. */
export interface Timestamp {
  toDate(): Date;
  toMillis(): number;
}

type Scalar = string | number | boolean | null | undefined;

/** Whether Realtime Database, which stores no null and nothing empty, can lose the whole value. */
type CanVanish<Value> = unknown extends Value
  ? true
  : Value extends null | undefined | readonly unknown[]
    ? true
    : Value extends Scalar | Date | Uint8Array
      ? false
      : string extends keyof Value
        ? true
        : [LastingKey<Value>] extends [never]
          ? true
          : false;

type LastingKey<Value> = {
  [Key in keyof Value]-?: true extends CanVanish<Value[Key]> ? never : Key;
}[keyof Value];

type Flat<Value> = { [Key in keyof Value]: Value[Key] };

type InRealtime<Value> = unknown extends Value
  ? Value
  : Value extends Scalar
    ? Exclude<Value, null>
    : Value extends Date
      ? number
      : Value extends Uint8Array
        ? string
        : Value extends readonly unknown[]
          ? InRealtime<Value[number]>[]
          : string extends keyof Value
            ? { [Key in keyof Value]: InRealtime<Value[Key]> }
            : Flat<
                { [Key in LastingKey<Value>]: InRealtime<Value[Key]> } & {
                  [Key in Exclude<keyof Value, LastingKey<Value>>]?: InRealtime<Value[Key]>;
                }
              >;

type InFirestore<Value> = unknown extends Value
  ? Value
  : Value extends Scalar | GeoPoint | Reference
    ? Value
    : Value extends Date
      ? Timestamp
      : Value extends Uint8Array
        ? { toUint8Array(): Uint8Array }
        : { [Key in keyof Value]: InFirestore<Value[Key]> };

/** A Firestore document is an object, so it holds any other entry as `{ value }`. */
type AsDocument<Entry> = [Entry] extends [Scalar | Date | Uint8Array | readonly unknown[]]
  ? { value: Entry }
  : Entry;

type StoredValue<Declared> = Declared extends Source
  ? StoredRecord<Declared>
  : Declared extends Readable<string, infer Entry>
    ? Entry
    : never;

/** A corrected record, or an entry, as it is read. */
export type Read<Declared, In extends Database> = In extends 'realtime'
  ? InRealtime<StoredValue<Declared>>
  : InFirestore<AsDocument<StoredValue<Declared>>>;

/** `object` stands for the SDKs' own values, such as `serverTimestamp()`. */
type Writable<Value, In extends Database> = unknown extends Value
  ? Value
  : Value extends Scalar
    ? Value
    : Value extends Date
      ? object | (In extends 'realtime' ? number : never)
      : Value extends Uint8Array
        ? object
        : { [Key in keyof Value]: Writable<Value[Key], In> };

/** A record as it is written, before any correction. No client writes a view. */
export type Written<Declared, In extends Database> = Declared extends Source
  ? Writable<z.input<Declared['schema']>, In>
  : never;
