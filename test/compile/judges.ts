/** The evaluators, each asked in the same way. */
import { createRequire } from 'node:module';
import type { Database } from '../../functions/toolkit/model/path.js';
import { authorize, parseFirestoreRules, Timestamp } from '../../rules/firestore/index.js';
import type { Fields, Operation, Value } from '../../rules/firestore/index.js';
import { explainRealtime, parseRealtimeRules } from '../../rules/realtime/index.js';
import { parse } from 'jsonc-parser';
import type { AskedQuery } from './ask.js';
import { applied, isData, pathOf, stored, TIME, type Ask, type Data, type World } from './ask.js';

export interface Verdict {
  readonly allowed: boolean;
  /** Some rule raised an error. */
  readonly erred?: boolean;
  /** Firestore gave up after 1,000 expressions. */
  readonly overLimit?: boolean;
  /** The lines of the rules that were tried. */
  readonly lines?: readonly number[];
}

export type Judge = (ask: Ask) => Verdict;

function verdictOf(allowed: boolean, tried: readonly { line: number; result: unknown }[]) {
  const erred = tried.some(({ result }) => result === 'error');
  return { allowed, erred, lines: tried.map(({ line }) => line) };
}

function toValue(value: unknown): Value {
  if (value instanceof Date) return Timestamp.fromMillis(value.getTime());
  if (Array.isArray(value)) return value.map(toValue);
  if (isData(value)) return new Map(Object.entries(value).map(([key, it]) => [key, toValue(it)]));
  return Number.isSafeInteger(value) ? BigInt(value as number) : (value as Value);
}

export function operationsOf(ask: Ask, after: World): Operation[] {
  if ('get' in ask) return [{ method: 'get', path: ask.get }];
  if ('list' in ask) {
    const { where, limit, group } = ask.query ?? {};
    const segments = ask.list.split('/');
    const filter = where && {
      field: where[0].split('/'),
      op: '==' as const,
      value: toValue(where[1]),
    };
    const [parent, collectionId] = [segments.slice(0, -1).join('/'), segments.at(-1) as string];
    const from = group ? { parent: '', allDescendants: true } : { parent };
    return [{ method: 'list', query: { ...from, collectionId, limit, where: filter } }];
  }
  return ask.writes.map(pathOf).map((path) => {
    if (!after[path]) return { method: 'delete', path };
    return {
      method: ask.world[path] ? 'update' : 'create',
      path,
      data: toValue(after[path]) as Fields,
    };
  });
}

function firestoreJudge(text: string): Judge {
  const rules = parseFirestoreRules(text);
  return (ask) => {
    const after = 'writes' in ask ? applied('firestore', ask.world, ask.writes) : ask.world;
    const from = (world: World) => (path: string) =>
      world[path] && (toValue(world[path]) as Fields);
    const context = {
      auth: ask.user && { uid: ask.user.uid, token: ask.user.claims ?? {} },
      time: Timestamp.fromMillis(TIME),
      documents: { before: from(ask.world), after: from(after) },
    };
    const decisions = authorize(rules, context, operationsOf(ask, after));
    const verdict = verdictOf(
      decisions.every(({ allowed }) => allowed),
      decisions.flatMap(({ attempts }) => attempts),
    );
    return { ...verdict, overLimit: decisions.some((it) => /expressions were/.test(it.reason)) };
  };
}

function realtimeQuery({ where, limit, range }: AskedQuery = {}) {
  return {
    ...range,
    ...(where && { orderByChild: where[0], equalTo: where[1] }),
    ...(limit && { limitToFirst: limit }),
  };
}

function patchOf({ writes }: Extract<Ask, { writes: unknown }>): Data {
  const paths = writes.flatMap((it): [string, unknown][] =>
    'update' in it
      ? Object.entries(it.with).map(([key, value]) => [`${it.update}/${key}`, value])
      : [[pathOf(it), 'set' in it ? it.to : null]],
  );
  return Object.fromEntries(
    paths.map(([path, value]) => [path, stored('realtime', value) ?? null]),
  );
}

export function judgeOf(database: Database, text: string): Judge {
  if (database === 'firestore') return firestoreJudge(text);
  const rules = parseRealtimeRules(text);
  return (ask) => {
    const auth = ask.user && { uid: ask.user.uid, token: ask.user.claims };
    const request =
      'writes' in ask
        ? { method: 'update', path: '/', data: patchOf(ask) }
        : {
            method: 'read',
            ...('get' in ask
              ? { path: ask.get }
              : { path: ask.list, query: realtimeQuery(ask.query) }),
          };
    const { allowed, trace } = explainRealtime(rules, {
      ...request,
      auth,
      existing: ask.world,
      time: TIME,
    });
    return verdictOf(allowed, trace);
  };
}

function treeOf(world: World): Data {
  const tree: Data = {};
  for (const [path, value] of Object.entries(world)) {
    const keys = path.split('/');
    const parent = keys.slice(0, -1).reduce((node, key) => (node[key] ??= {}), tree);
    parent[keys.at(-1) as string] = value;
  }
  return tree;
}

export function targaryenOf(text: string): Judge {
  const targaryen = createRequire(import.meta.url)('targaryen');
  const rules = targaryen.ruleset(parse(text));
  return (ask) => {
    const auth = ask.user && { uid: ask.user.uid, token: ask.user.claims ?? {} };
    const database = targaryen.database(rules, treeOf(ask.world), TIME).as(auth);
    if ('writes' in ask) return database.update('/', patchOf(ask), { now: TIME });
    if ('get' in ask) return database.read(ask.get, { now: TIME });
    return database.read(ask.list, { now: TIME, query: realtimeQuery(ask.query) });
  };
}
