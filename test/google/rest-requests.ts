/** The requests of test/compile, in the form of Firestore's REST API. */
import { Timestamp } from '../../rules/firestore/index.js';
import { isData, TIME, type Ask } from '../compile/ask.js';
import { operationsOf } from '../compile/judges.js';
import { NOW, REMOVE } from '../support/clients.js';
import { allowed, succeeded } from './rest-client.js';

/** It is fixed for the run, so that equal times stay equal. */
const SHIFT = Date.now() - TIME;
const YEAR = 365 * 86_400_000;
const OPERATORS = {
  '==': 'EQUAL',
  '!=': 'NOT_EQUAL',
  '<': 'LESS_THAN',
  '<=': 'LESS_THAN_OR_EQUAL',
  '>': 'GREATER_THAN',
  '>=': 'GREATER_THAN_OR_EQUAL',
  in: 'IN',
  'not-in': 'NOT_IN',
  'array-contains': 'ARRAY_CONTAINS',
  'array-contains-any': 'ARRAY_CONTAINS_ANY',
};

/** The cases take `TIME` for the present, so times near it move with the server's clock. */
const shifted = (millis) => (Math.abs(millis - TIME) < YEAR ? millis + SHIFT : millis);
const timeValue = (millis) => ({ timestampValue: new Date(shifted(millis)).toJSON() });

export function restValue(value) {
  if (value === null) return { nullValue: null };
  if (value instanceof Date) return timeValue(value.getTime());
  if (value instanceof Timestamp) return timeValue(Number(value.nanos / 1_000_000n));
  if (Array.isArray(value)) return { arrayValue: { values: value.map(restValue) } };
  if (typeof value === 'object') return { mapValue: { fields: restFields(value) } };
  if (typeof value === 'bigint') return { integerValue: `${value}` };
  if (Number.isSafeInteger(value)) return { integerValue: `${shifted(value)}` };
  if (typeof value === 'number') return { doubleValue: String(value) };
  return { [`${typeof value}Value`]: value };
}

/** Leaves out `NOW` and `REMOVE`, which a write sends in other ways. */
export function restFields(data) {
  const entries = data instanceof Map ? [...data] : Object.entries(data);
  const kept = entries.filter(([, value]) => ![undefined, NOW, REMOVE].includes(value));
  return Object.fromEntries(kept.map(([name, value]) => [name, restValue(value)]));
}

const fieldPath = (names) => names.map((name) => `\`${name.replace(/[`\\]/g, '\\$&')}\``).join('.');

/** Takes a filter of the rules evaluator. */
export function restFilter(filter) {
  const parts = filter.and ?? filter.or;
  if (parts)
    return { compositeFilter: { op: filter.or ? 'OR' : 'AND', filters: parts.map(restFilter) } };
  const field = { fieldPath: fieldPath(filter.field) };
  return { fieldFilter: { field, op: OPERATORS[filter.op], value: restValue(filter.value) } };
}

function serverTimes(value, names = []) {
  if (value === NOW) return [{ fieldPath: fieldPath(names), setToServerValue: 'REQUEST_TIME' }];
  if (!isData(value)) return [];
  return Object.entries(value).flatMap(([name, child]) => serverTimes(child, [...names, name]));
}

function restWrite(root, write) {
  if ('remove' in write) return { delete: `${root}/${write.remove}` };
  const changes = Object.entries(write.with ?? {}).map(([key, value]) => [key.split('/'), value]);
  const data = write.to ?? {};
  for (const [names, value] of changes.filter(([, value]) => value !== REMOVE)) {
    names.slice(0, -1).reduce((map, name) => (map[name] ??= {}), data)[names.at(-1)] = value;
  }
  return {
    update: { name: `${root}/${write.set ?? write.update}`, fields: restFields(data) },
    updateMask: write.with && { fieldPaths: changes.map(([names]) => fieldPath(names)) },
    updateTransforms: serverTimes(data),
  };
}

function send(client, ask: Ask) {
  if ('get' in ask) return client.get(ask.get, ask.user);
  if ('writes' in ask) {
    const writes = ask.writes.map((write) => restWrite(client.root, write));
    return client.call('commit', { writes }, ask.user);
  }
  const [{ query }] = operationsOf(ask, ask.world) as never;
  const { parent, collectionId, allDescendants, where, orderBy = [], limit } = query;
  const structuredQuery = {
    from: [{ collectionId, allDescendants }],
    where: where && restFilter(where),
    orderBy: orderBy.map(({ field, direction }) => ({
      field: { fieldPath: fieldPath(field) },
      direction: direction === 'desc' ? 'DESCENDING' : 'ASCENDING',
    })),
    limit,
  };
  return client.call('runQuery', { structuredQuery }, ask.user, parent);
}

/** Stores the request's world in place of all else, makes the request, and tells if it was allowed. */
export async function judgeOnServer(client, ask: Ask): Promise<boolean> {
  await succeeded(client.clear());
  const stored = Object.entries(ask.world).filter(([, data]) => data);
  const writes = stored.map(([set, to]) => restWrite(client.root, { set, to }));
  await succeeded(client.call('commit', { writes }));
  return allowed(send(client, ask));
}
