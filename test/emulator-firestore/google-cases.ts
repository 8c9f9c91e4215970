/**
 * Corners of writes and queries, with what Google's emulator answers. They run on the embedded
 * Firestore in google-cases.test.ts, and on the emulator in test/google/operations.test.ts.
 */
import { expect } from 'chai';
import { succeeded } from '../google/rest-client.js';
import { restFields, restFilter } from '../google/rest-requests.js';

const STORED = { absent: {}, nan: { a: NaN }, null: { a: null }, one: { a: 1, list: [null] } };
const INVALID = 'INVALID_ARGUMENT';

/** Each case is a method, its body, and the error code, the ids or the aggregate that it gives. */
function casesUnder(root) {
  const from = [{ collectionId: 'cases' }];
  const name = `${root}/cases/one`;
  const where = (field, op, value) => restFilter({ field: [field], op, value });
  const onName = (op, value) => ({ fieldFilter: { field: { fieldPath: '__name__' }, op, value } });
  const isOne = onName('EQUAL', { referenceValue: name });
  const both = (...filters) => ({ compositeFilter: { op: 'AND', filters } });
  const query = (filter) => ['runQuery', { structuredQuery: { from, where: filter } }];
  const sum = (more) => {
    const aggregations = [{ alias: 'total', sum: { field: { fieldPath: 'a' } } }];
    const structuredAggregationQuery = { structuredQuery: { from, ...more }, aggregations };
    return ['runAggregationQuery', { structuredAggregationQuery }];
  };
  const commit = (...writes) => ['commit', { writes }];
  const update = { name };
  const increment = (fieldPath) => ({ fieldPath, increment: { integerValue: '1' } });
  return {
    'in matches neither null nor NaN': [query(where('a', 'in', [null, NaN, 1])), ['one']],
    'array-contains does not match null': [query(where('list', 'array-contains', null)), []],
    'not-in does not exclude NaN': [query(where('a', 'not-in', [NaN])), ['nan', 'one']],
    'not-in beside an in of one value': [
      query(both(where('a', 'not-in', [1]), where('b', 'in', [1]))),
      INVALID,
    ],
    'array-contains on __name__': [
      query(onName('ARRAY_CONTAINS', { referenceValue: name })),
      INVALID,
    ],
    '== on __name__ beside a range': [query(both(isOne, where('a', '>', 0))), INVALID],
    'a sum orders by its field before the offset': [sum({ offset: 2 }), [{ integerValue: '1' }]],
    'a sum in __name__ order': [sum({ orderBy: [{ field: { fieldPath: '__name__' } }] }), INVALID],
    'a transform of a map and of a field in it': [
      commit({ update, updateTransforms: [increment('m'), increment('m.a')] }),
      INVALID,
    ],
    'a create after a set': [
      commit({ update }, { update, currentDocument: { exists: false } }),
      INVALID,
    ],
    'an update after a delete': [
      commit({ delete: name }, { update, currentDocument: { exists: true } }),
      INVALID,
    ],
    'a version that the first write does not require': [
      commit({ update }, { update, currentDocument: { updateTime: '2001-01-01T00:00:00Z' } }),
      INVALID,
    ],
  };
}

/** Declares a test for each case. `clientOf` gives the REST client of the server to ask. */
export function testNamedCases(clientOf) {
  for (const title of Object.keys(casesUnder(''))) {
    it(`answers as recorded: ${title}`, async () => {
      const { root, call } = clientOf();
      const writes = Object.entries(STORED).map(([id, data]) => ({
        update: { name: `${root}/cases/${id}`, fields: restFields(data) },
      }));
      await succeeded(call('commit', { writes }));
      const [request, wanted] = casesUnder(root)[title];
      const { code, json } = await call(...request);
      const row = (it) =>
        it.document?.name.split('/').at(-1) ?? it.result?.aggregateFields.total ?? [];
      expect(code === 'OK' ? [json].flat().flatMap(row) : code).to.eql(wanted);
    });
  }
}
