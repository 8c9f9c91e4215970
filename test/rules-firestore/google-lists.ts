/**
 * What the filters of a list prove, as Google's emulator has it. In a list, `resource.data` holds
 * only the fields that are filtered. test/google/list-rules.test.ts checks this table.
 */
import { explain, onNotes } from './judge.js';

const A = 'resource.data.a';
const ON_B = ['b', '==', 1];

/** A condition, a filter, and whether the list is allowed. */
export const LISTS = {
  'get() gives its default for a field with no filter': [
    "resource.data.get('a', 0) == 0",
    ON_B,
    true,
  ],
  'a field with no filter counts as absent': ["!('a' in resource.data)", ON_B, true],
  'keys() has the filtered fields only': ["resource.data.keys() == ['b']", ON_B, true],
  'a range proves a comparison': [`${A} > 1`, ['a', '>=', 2], true],
  'a range does not disprove a comparison': [`!(${A} < 1)`, ['a', '>=', 2], false],
  'a range does not prove a type': [`${A} is number`, ['a', '>=', 2], false],
  'a field with a range is in no list': [`!(${A} in [3])`, ['a', '>=', 2], true],
  'any filter proves that a field is not null': [`${A} != null`, ['a', '!=', 2], true],
  'array-contains proves hasAny()': [`${A}.hasAny([2, 3])`, ['a', 'array-contains', 2], true],
  'array-contains does not prove hasAll()': [`${A}.hasAll([2])`, ['a', 'array-contains', 2], false],
  'a filtered list has no toSet()': [`2 in ${A}.toSet()`, ['a', 'array-contains', 2], false],
  'an id with no filter is an error': ["id != 'n1'", ON_B, false],
};

/** Whether the evaluator allows a list with this filter. */
export const judgeList = (condition, where) =>
  explain(onNotes(condition), { method: 'list', path: 'notes', query: { where } }).allowed;
