/** firestore.indexes.json. Firestore indexes each single field by itself, within a collection. */
import { parse, type ParseError } from 'jsonc-parser';
import { queryOf } from '../../../functions/toolkit/features/cascade/cascade.js';
import { isOrdering } from '../../../functions/toolkit/grants/condition.js';
import { fieldKeys, findField } from '../../../functions/toolkit/grants/field-path.js';
import { fieldTests } from '../../../functions/toolkit/grants/field-tests.js';
import type { Model } from '../../../functions/toolkit/model/model.js';
import { ModelError } from '../../../functions/toolkit/model/model-error.js';
import type { Pattern } from '../../../functions/toolkit/model/path.js';
import type { Index, Source } from '../../../functions/toolkit/model/source.js';
import { publishedIn, sourcesIn } from '../access.js';
import { NOTICE } from '../header.js';
import { indexFields, type IndexField } from '../index-fields.js';
import type { Fragment } from '../parse.js';

const MAX_COMPOSITE = 200;

interface Override {
  readonly collectionGroup: string;
  readonly fieldPath: string;
  readonly indexes: readonly object[];
}

function collectionOf({ segments }: Pattern): string {
  return (segments.at(-2) as { literal: string }).literal;
}

function fieldPath(path: readonly string[]): string {
  const quoted = (name: string): string => `\`${name.replace(/[`\\]/g, '\\$&')}\``;
  return path.map((name) => (/^[A-Za-z_]\w*$/.test(name) ? name : quoted(name))).join('.');
}

function setting(mode: IndexField['mode']): object {
  return mode === 'CONTAINS' ? { arrayConfig: mode } : { order: mode };
}

function composite(pattern: Pattern, fields: readonly IndexField[]): object[] {
  if (fields.length < 2) return [];
  const columns = fields.map(({ path, mode }) => ({
    fieldPath: fieldPath(path),
    ...setting(mode),
  }));
  return [{ collectionGroup: collectionOf(pattern), queryScope: 'COLLECTION', fields: columns }];
}

function arrayFieldsIn(fields: readonly IndexField[]): string[] {
  return fields.filter(({ mode }) => mode === 'CONTAINS').map(({ path }) => path.join('.'));
}

/** Reads a declared index, and refuses one that Firestore would refuse in the middle of a deploy. */
function declaredFields(pattern: Pattern, index: Index): IndexField[] {
  const fields = indexFields(index);
  const names = fields.map(({ path }) => path.join('.'));
  const refuse = (problem: string, advice: string): never => {
    throw new ModelError(pattern.text, `the index [${index.join(', ')}] ${problem}`, advice);
  };
  if (arrayFieldsIn(fields).length > 1) {
    refuse('has more than one array field', 'Firestore allows one. Declare an index for each.');
  }
  if (new Set(names).size < names.length) refuse('names a field twice', 'Name each field once.');
  return fields;
}

type Filter = IndexField & { readonly isRange: boolean };

/**
 * A query must carry its list grant's filters, so each index is also made with those: equalities in
 * front, and ranges behind.
 */
function indexesOf(source: Source): object[] {
  const { pattern, indexes, allow } = source;
  const filters = allow.list.map((alternative) =>
    fieldTests(alternative).flatMap(({ field, operator }): Filter[] => {
      const { kind } = findField(source, field)?.shape ?? {};
      const isRange = isOrdering(operator) || operator === '!=' || operator === 'not-in';
      return kind === 'map'
        ? []
        : [
            {
              path: [...fieldKeys(source, field)],
              mode: kind === 'list' ? 'CONTAINS' : 'ASCENDING',
              isRange,
            },
          ];
    }),
  );
  return indexes.flatMap((index) => {
    const fields = declaredFields(pattern, index);
    return [[], ...filters].flatMap((filter) => {
      const lacking = filter.filter(({ path }) => !fields.some((it) => `${it.path}` === `${path}`));
      const [equalities, ranges] = [false, true].map((wanted) =>
        lacking.filter(({ isRange }) => isRange === wanted),
      ) as [Filter[], Filter[]];
      const all = distinct([...equalities, ...fields, ...ranges]);
      // A query can have only one array-contains filter, so no query needs such an index.
      return arrayFieldsIn(all).length > 1 ? [] : composite(pattern, all);
    });
  });
}

function cascadeOverrides(model: Model): Override[] {
  return model.all('cascade').flatMap((cascade) => {
    const { pattern } = cascade.dependants;
    const query = queryOf(cascade);
    if (pattern.database !== 'firestore' || !query?.nested) return [];
    const automatic = (['ASCENDING', 'DESCENDING', 'CONTAINS'] as const).map(setting);
    const group = setting(query.test === 'contains' ? 'CONTAINS' : 'ASCENDING');
    const indexes = [
      ...automatic.map((it) => ({ ...it, queryScope: 'COLLECTION' })),
      { ...group, queryScope: 'COLLECTION_GROUP' },
    ];
    return [
      { collectionGroup: collectionOf(pattern), fieldPath: fieldPath([cascade.by]), indexes },
    ];
  });
}

function read({ name, text }: Fragment): { indexes: object[]; fieldOverrides: Override[] } {
  const errors: ParseError[] = [];
  const { indexes = [], fieldOverrides = [] } = parse(text, errors) ?? {};
  const valid =
    errors.length === 0 &&
    Array.isArray(indexes) &&
    Array.isArray(fieldOverrides) &&
    fieldOverrides.every((it) => Array.isArray(it?.indexes));
  if (valid) return { indexes, fieldOverrides };
  throw new ModelError(name, 'it is no index file', 'Give it the form of firestore.indexes.json.');
}

/** Keys are compared in any order. */
function distinct<Item extends object>(items: readonly Item[]): Item[] {
  const sorted = (_: string, value: unknown): unknown =>
    value?.constructor === Object ? Object.fromEntries(Object.entries(value).sort()) : value;
  return [...new Map(items.map((it) => [JSON.stringify(it, sorted), it])).values()];
}

export function compileIndexes(model: Model, fragment?: Fragment): string {
  const given = fragment ? read(fragment) : { indexes: [], fieldOverrides: [] };
  const indexes = distinct([
    ...sourcesIn(model, 'firestore').flatMap(indexesOf),
    ...publishedIn(model, 'firestore').flatMap(({ pattern, indexes }) =>
      indexes.flatMap((index) => composite(pattern, declaredFields(pattern, index))),
    ),
    ...given.indexes,
  ]);
  if (indexes.length > MAX_COMPOSITE) {
    const problem = `it has ${indexes.length} composite indexes, and Firestore allows ${MAX_COMPOSITE}`;
    throw new ModelError('the model', problem, 'Declare fewer.');
  }
  const overrides = new Map<string, Override>();
  for (const override of [...cascadeOverrides(model), ...given.fieldOverrides]) {
    const id = `${override.collectionGroup}/${override.fieldPath}`;
    const settings = distinct([...(overrides.get(id)?.indexes ?? []), ...override.indexes]);
    overrides.set(id, { ...override, indexes: settings });
  }
  const file = { '//': NOTICE, indexes, fieldOverrides: [...overrides.values()] };
  return `${JSON.stringify(file, null, 2)}\n`;
}
