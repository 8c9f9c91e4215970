/** Gives a record the names and the types that its source declares. The schema then judges it. */
import type { Problem } from '../../../functions/toolkit/derive/parse.js';
import { get, isData, put } from '../../../functions/toolkit/derive/values.js';
import type { Data } from '../../../functions/toolkit/derive/values.js';
import { decodeKey } from '../../../functions/toolkit/model/key.js';
import type { ObjectShape, Shape } from '../../../functions/toolkit/model/shape.js';
import { isHash } from '../../../functions/toolkit/privacy/hash.js';
import { isMask } from '../../../functions/toolkit/privacy/mask.js';
import { JsonFlaw, parseJson } from '../json/value.js';
import { ID, POINT, spelled } from '../names.js';
import type { Notes } from '../notes.js';
import { readScalar } from './scalars.js';
import type { Locale } from './scalars.js';
import { Unread } from './unread.js';

interface Setting extends Locale {
  readonly notes: Notes;
  /** U+FFFD may stand for bytes that could not be decoded. */
  readonly lossy: boolean;
}

/** Where a value stands: its dotted name with `*` for each key and index, and whether in a CSV cell. */
interface Place {
  readonly field: string;
  readonly cell: boolean;
}

const NOTHING = /^\s*(?:null|\\N)?\s*$/i;
const DECOMPOSED = /\P{M}\p{Mn}{1,8}|[\u1100-\u11ff]{2,3}/gu;
/** What a spreadsheet makes of a long number. */
const ROUNDED = /^\d[.,]\d+E\+\d\d$/;
const UNDECODED = 'It has bytes that the encoding cannot read. Mend them, or pass --encoding';

const inside = ({ field, cell }: Place, step: string): Place => ({
  field: field === '' ? step : `${field}.${step}`,
  cell,
});

function isEmpty(value: unknown): boolean {
  return value === '' || (isData(value) && Object.values(value).every(isEmpty));
}

function emptyValue(shape: Shape): unknown {
  if (shape.optional) return undefined;
  if (shape.nullable) return null;
  if (shape.kind === 'string') return '';
  if (shape.kind === 'list') return [];
  return shape.kind === 'map' || shape.kind === 'object' ? {} : undefined;
}

/** Converts one record, and collects its problems. */
export class Converter {
  readonly problems: Problem[] = [];

  constructor(
    private readonly setting: Setting,
    private readonly storedKeys = false,
  ) {}

  convert(shape: Shape | undefined, given: unknown, place: Place): unknown {
    if (shape?.privacy?.policy === 'drop') return given === '' ? undefined : given;
    // An export of this source holds masks and hashes, whatever type their fields declare.
    if (shape?.privacy && (isMask(given) || isHash(given))) return given;
    const value = this.read(shape, given, place);
    if (!(value instanceof Unread)) return value;
    if (shape?.admits === 'anything' && !value.ambiguous) {
      this.setting.notes.add(
        `Some values of ${place.field} are not of its type, and are left to the schema's correction.`,
      );
    } else this.problems.push({ field: place.field, reason: value.reason });
    return given;
  }

  private read(shape: Shape | undefined, given: unknown, place: Place): unknown {
    if (typeof given === 'string') return this.readText(shape, given, place);
    if (typeof given === 'number') {
      return shape ? readScalar(shape, given, place.field, this.setting) : given;
    }
    if (Array.isArray(given)) {
      const element = shape?.kind === 'list' ? shape.element : undefined;
      return given.map((it) => this.convert(element, it, inside(place, '*')));
    }
    if (!isData(given)) return given;
    if (shape && place.cell && place.field !== '' && isEmpty(given)) {
      if (shape.optional || shape.nullable) return emptyValue(shape);
    }
    if (shape?.kind === 'object') return this.readObject(shape, given, place);
    if (shape?.kind === 'geoPoint') return this.readObject(POINT, given, place);
    const map: Data = {};
    for (const [key, child] of Object.entries(given)) {
      if (place.cell && child === '') continue;
      if (this.setting.lossy && key.includes('\ufffd')) return new Unread(UNDECODED, true);
      const value = this.convert(
        shape?.kind === 'map' ? shape.value : undefined,
        child,
        inside(place, '*'),
      );
      put(map, this.storedKeys && shape?.kind === 'map' ? decodeKey(key) : key, value);
    }
    return map;
  }

  private readObject(shape: ObjectShape, given: Data, place: Place): Data {
    const record: Data = {};
    for (const [key, child] of Object.entries(given)) {
      const like = shape.fields.has(key) ? key : spelled(key, shape.fields.keys());
      const name = like === undefined || get(given, like) !== undefined ? key : like;
      const field = shape.fields.get(name);
      if (Object.hasOwn(record, name)) {
        this.problems.push({ field: inside(place, name).field, reason: 'Two keys stand for it' });
      } else if (field) put(record, name, this.convert(field, child, inside(place, name)));
      else if (shape.open) put(record, name, this.convert(undefined, child, inside(place, '*')));
      else {
        put(record, name, child);
        this.setting.notes.ignore(inside(place, name).field);
      }
    }
    return record;
  }

  private readText(shape: Shape | undefined, given: string, place: Place): unknown {
    let text = given;
    if (/[^\0-\u02ff]/.test(text)) {
      if (this.setting.lossy && text.includes('\ufffd')) return new Unread(UNDECODED, true);
      // Normalising all of it would also replace the old forms of characters in Japanese names.
      text = text.replace(DECOMPOSED, (letter) => letter.normalize());
    }
    if (!shape) return place.cell && text === '' ? undefined : text;
    const isText = ['string', 'enum', 'union', 'any'].includes(shape.kind);
    if (isText ? place.cell && text === '' : NOTHING.test(text)) return emptyValue(shape);
    if (shape === ID && ROUNDED.test(text)) {
      return new Unread('A spreadsheet has rounded it. Export the column as text', true);
    }

    const nested = ['list', 'map', 'object', 'geoPoint'];
    const options = shape.kind === 'union' ? shape.options : [shape];
    if (options.some(({ kind }) => nested.includes(kind)) && /^\s*[[{]/.test(text)) {
      const json = parseJson(text);
      if (!(json instanceof JsonFlaw)) return this.read(shape, json, { ...place, cell: false });
      if (!isText) return new Unread(json.reason, true);
    }
    if (shape.kind !== 'list') return readScalar(shape, text, place.field, this.setting);
    const { listSeparator } = this.setting.conventions.options;
    if (listSeparator === undefined && /[,;|\n]/.test(text)) {
      return new Unread(
        'It may be one element or several. Pass --list-separator, or write a JSON list',
        true,
      );
    }
    const elements = listSeparator === undefined ? [text] : text.split(listSeparator);
    return this.read(shape, elements.map((it) => it.trim()).filter(Boolean), place);
  }
}
