/** A valid record for any source, made from its schema, and the values that test a field's edges. */
import type { z } from 'zod';
import { allConditions } from '../../functions/toolkit/grants/condition.js';
import { tagOf } from '../../functions/toolkit/model/fields.js';
import type { Model } from '../../functions/toolkit/model/model.js';
import type { Shape } from '../../functions/toolkit/model/shape.js';
import type { Source } from '../../functions/toolkit/model/source.js';
import { grantsOf } from '../../rules/compile/checks/grant-use.js';
import { NOW } from '../support/clients.js';
import type { Data } from './ask.js';

export const [OWNER, EDITOR, VIEWER, STRANGER, CHIEF] = ['ann', 'eve', 'vic', 'sam', 'root'];
export const PAST = new Date(5000);

const CAP = 100_000;
const LIKELY = [
  'Sample1',
  '2027-01-14',
  '10:30',
  'https://example.com/',
  'a@example.com',
  1,
  true,
  [],
];

export const conditionsOf = (model: Model) =>
  grantsOf(model).flatMap(({ alternative }) => allConditions(alternative));

function schemaOf(source: Source, name: string): z.ZodType {
  const { privacy } = tagOf(source.schema.shape[name]) ?? {};
  return privacy && 'declared' in privacy ? privacy.declared : source.schema.shape[name];
}

/** The record of `uid`. That of `CHIEF` has every value that a `where` asks for, and no other has. */
export function sampleOf(model: Model, source: Source, uid: string): Data {
  const conditions = conditionsOf(model);
  const isLookupKey = (name: string) =>
    conditions.some(
      (it) =>
        'keys' in it &&
        Object.values(it.keys).some((key) => key.kind === 'field' && key.name === name),
    );
  const valueOf = (name: string, shape: Shape) => {
    const named = conditions
      .filter((it) => it.kind === 'comparison')
      .filter(({ left }) => (left.kind === 'field' || left.kind === 'found') && left.name === name);
    const [asked] = named.flatMap(({ right }) => (right.kind === 'literal' ? [right.value] : []));
    if (asked !== undefined && uid === CHIEF) return asked;
    if (named.some(({ writtenAs }) => writtenAs === 'owner')) return uid;
    // The walk stores each record under the id x1, so a lookup by this field finds one.
    if (isLookupKey(name)) return 'x1';
    if (shape.kind === 'date') return shape.serverTime ? NOW : PAST;
    if (shape.kind === 'enum') return shape.values.find((it) => it !== asked);
    if (shape.kind === 'boolean') return !asked;
    if (shape.kind === 'map' && shape.value.kind === 'enum') {
      const [first, last] = [shape.value.values[0], shape.value.values.at(-1)];
      // A second group differs from the first, so that neither's grant hides the other's.
      if (source.owner && first === last) return { [EDITOR]: first, [CHIEF]: first };
      return { [EDITOR]: first, [VIEWER]: last, ...(!source.owner && { [uid]: first }) };
    }
    return LIKELY.find((it) => schemaOf(source, name).safeParse(it).success);
  };
  const derived = model.all('derivedField').filter(({ host }) => host === source);
  const entries = [...source.shape.fields]
    .filter(([name]) => !derived.some(({ field }) => field === name))
    .map(([name, shape]) => [name, valueOf(name, shape)])
    .filter(([, value]) => value !== undefined);
  return Object.fromEntries(entries[0] ? entries : [['free', 1]]);
}

/** Values of every type, and those on either side of each of the shape's bounds. */
export function edgesOf(shape: Shape): unknown[] {
  const common = ['', 'x', 'Other2', STRANGER, 7, true, { a: 1 }];
  if (shape.kind === 'date') return [...common, NOW, new Date(6000)];
  if (shape.kind === 'enum') return [...common, ...shape.values];
  const max = shape.kind === 'string' ? shape.max : undefined;
  const lengths =
    shape.admits === 'declared' ? (max === undefined ? [] : [max, max + 1]) : [CAP, CAP + 1];
  const letters = shape.admits === 'declared' ? ['x', '😀'] : ['x'];
  return [...common, ...lengths.flatMap((length) => letters.map((it) => it.repeat(length)))];
}
