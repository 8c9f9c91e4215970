/**
 * The rules of a record that has other declarations below it. A `.write` on its node would open those
 * too, and a `.validate` there would judge their writes. So both move down to the record's own fields.
 */
import type { Source } from '../../../functions/toolkit/model/source.js';
import { and, literal, not, or, render, type Expr } from '../expression.js';
import { hasOwnField, up } from './dialect.js';
import { inlineRealtimeRule } from './raw-rule.js';
import type { RuleTree } from './tree.js';

type Snapshot = 'data' | 'newData';

/** Marks a variable, so that a text in quotes is never taken for one. Rules cannot hold it. */
const MARK = '\0';

function mapTexts(expr: Expr, change: (text: string) => Expr): Expr {
  if (typeof expr !== 'object') return typeof expr === 'string' ? change(expr) : expr;
  return (expr.operator === '&&' ? and : or)(...expr.parts.map((it) => mapTexts(it, change)));
}

function withSnapshots(text: string, change: (snapshot: Snapshot) => string): string {
  const rename = (name: string): string =>
    name === 'data' || name === 'newData' ? change(name) : name;
  return inlineRealtimeRule(text, rename).slice(1, -1);
}

/** A rule of the record's node, as it must be written `levels` further down. */
function movedDown(expr: Expr, levels: number): Expr {
  return mapTexts(expr, (text) => withSnapshots(text, (it) => up(it, levels)));
}

/** A rule from `depth` levels below the record, with another answer to whether the record exists. */
function withExistence(expr: Expr, depth: number, exists: (snapshot: Snapshot) => Expr): Expr {
  return mapTexts(expr, (text) => {
    let marked = withSnapshots(text, (it) => MARK + it);
    for (const snapshot of ['data', 'newData'] as const) {
      const test = `${MARK}${up(snapshot, depth)}.exists()`;
      if (marked === test) return exists(snapshot);
      if (marked === `!${test}`) return not(exists(snapshot));
      marked = marked.split(test).join(`(${render(exists(snapshot))})`);
    }
    return marked.replaceAll(MARK, '');
  });
}

function choose(test: Expr, yes: Expr, no: Expr): Expr {
  if (render(yes) === render(no)) return yes;
  if (no === false) return and(test, yes);
  if (yes === false) return and(not(test), no);
  return `((${render(test)}) ? (${render(yes)}) : (${render(no)}))`;
}

function descendants(node: RuleTree): RuleTree[] {
  return [...node.children.values()].flatMap((it) => [it, ...descendants(it)]);
}

/** Rewrites the finished rules of a source at `node`, so that they leave the `nested` keys alone. */
export function leaveNestedAlone(node: RuleTree, source: Source, nested: readonly string[]): void {
  const { write, validate } = node;
  const exists = (depth: number) => (it: Snapshot) => hasOwnField(source, up(it, depth));
  const given = (expr: Expr, data: boolean, newData: boolean): Expr =>
    withExistence(expr, 0, (it) => ({ data, newData })[it]);
  const [create, update] = [and(write, validate), write];
  const validUpdate = given(validate, true, true);

  node.wildcard('other');
  const own = [...node.children].filter(([key]) => !nested.includes(key)).map(([, it]) => it);
  for (const below of own.flatMap((it) => [it, ...descendants(it)])) {
    const depth = below.path.length - node.path.length;
    const [before, after] = [exists(depth)('data'), exists(depth)('newData')];
    // A field has the record's grants, and those that were limited to it. A key has only the latter.
    const ofRecord = (expr: Expr): Expr => depth === 1 && movedDown(expr, 1);
    const limited = withExistence(below.write, depth, () => true);
    const updating = and(
      or(ofRecord(given(update, true, true)), limited),
      movedDown(validUpdate, depth),
    );
    const creating = ofRecord(given(create, false, true));
    const deleting = and('!newData.exists()', ofRecord(given(write, true, false)));
    below.write = choose(after, choose(before, updating, creating), deleting);
    below.validate = withExistence(below.validate, depth, exists(depth));
  }

  // While nothing is nested in it, the node is the record, and a client may set or remove it whole.
  const isBare = nested.flatMap((key) =>
    ['data', 'newData'].map((it) => `!${it}.hasChild(${literal(key)})`),
  );
  node.write = and(...isBare, write, or('!newData.exists()', validate));
  node.validate = true;
  node.read = withExistence(node.read, 0, exists(0));
  for (const key of nested) node.child(key);
}
