/** Views share a list by starting their keys with a prefix: `inbox/{uid}/like-{id}`. */
import { isDeepStrictEqual } from 'node:util';
import type { View } from '../../features/view/view.js';
import { hasRawRule, paramsUsed, usesRecord } from '../../grants/condition.js';
import type { Problem } from '../model-error.js';
import type { Model } from '../model.js';
import { contains, keyPrefix, withoutKeyPrefix } from '../path.js';
import { Checker } from './checker.js';

function listOf({ pattern }: View): string {
  return pattern.text.slice(0, pattern.text.lastIndexOf('/'));
}

/** Rules cannot filter a list, so whoever reads one view's entries reads those of the others too. */
function checkReaders(model: Model, view: View, first: View, problems: Problem[]): void {
  const check = new Checker(model, model.nameOf(view), 'read', problems);
  const id = view.pattern.params.at(-1) as string;
  check.expect(
    view.read.every(
      (it) => !paramsUsed(it).includes(id) && !it.conditions.some(usesRecord) && !hasRawRule(it),
    ),
    'unenforceable-grant',
    `its keys have a prefix, so its readers cannot depend on {${id}}, on the record or on rule()`,
    "Grant by the list's own parameters, as with self('uid'), or remove the prefix.",
  );
  check.expect(
    listOf(view) === listOf(first) && isDeepStrictEqual(view.read, first.read),
    'conflicting-options',
    `it shares a list with ${model.nameOf(first)}, and a list has one set of readers`,
    'Give both views the same read, and the same path up to the prefix.',
  );
}

/** Only a view may have a prefix, and all the views in one list must have the same readers. */
export function checkSharedLists(model: Model): Problem[] {
  const problems: Problem[] = [];
  for (const it of [...model.all('total'), ...model.all('latest')]) {
    new Checker(model, model.nameOf(it), 'path', problems).expect(
      keyPrefix(it.pattern) === undefined,
      'invalid-path',
      'only the keys of a view() can have a prefix',
      'Remove the text before the last parameter, or make it a segment of its own.',
    );
  }
  const views = model.all('view').filter(({ pattern }) => keyPrefix(pattern) !== undefined);
  for (const view of views) {
    const list = withoutKeyPrefix(view.pattern);
    const first = views.find(
      ({ pattern }) => pattern.segments.length === list.segments.length && contains(list, pattern),
    );
    checkReaders(model, view, first ?? view, problems);
  }
  return problems;
}
