import { queryOf } from '../../../functions/toolkit/features/cascade/cascade.js';
import { databaseOf, ledgerPattern } from '../../../functions/toolkit/model/layout.js';
import { TALLY_PROVIDER } from '../../../functions/toolkit/model/layout.js';
import type { Model } from '../../../functions/toolkit/model/model.js';
import type { Index, Source } from '../../../functions/toolkit/model/source.js';
import { OWNER_STAMP } from '../../../functions/toolkit/features/view/view.js';
import { parseRealtimeRules } from '../../realtime/index.js';
import { publishedIn, sourcesIn, type Published } from '../access.js';
import { Site, type Deferred } from '../admitted.js';
import { entryReaders, granted } from '../conditions.js';
import { and, literal, or } from '../expression.js';
import { parseGenerated, type Fragment } from '../parse.js';
import { NOTICE } from '../header.js';
import { indexFields } from '../index-fields.js';
import { managedIn } from '../managed.js';
import { child, dialectAt, withinLimit } from './dialect.js';
import { treeOfFragment } from './fragment.js';
import { SourceRules } from './source.js';
import { placeOf, RuleTree, type Place } from './tree.js';
import { addClaims } from './unique.js';

function addIndexes({ parent }: Place, indexes: readonly Index[]): void {
  for (const { path } of indexes.flatMap(indexFields)) parent.indexOn.add(path.join('/'));
}

function addPublished(model: Model, root: RuleTree, published: Published): void {
  const place = placeOf(root, published.pattern, published.name);
  const scope = { model, dialect: dialectAt(place, place.node), portable: published.portable };
  // A grant on the list covers its entries, unless it asks for a limit.
  const read = published.read.filter((it) => !published.list.includes(it) || it.limit);
  place.node.read = entryReaders(scope, { ...published, read }, (owner) =>
    or('!data.exists()', `${child('data', OWNER_STAMP)}.val() === ${owner}`),
  );
  if (published.list[0]) place.parent.read = granted(scope, published.list, withinLimit);
  if (published.unique) addClaims(published.unique, place);
  addIndexes(place, published.indexes);
}

/** A trigger changes a total and its mark in one update, which fails if the mark has changed. */
function addTallies(model: Model, root: RuleTree): void {
  const trigger = and('auth !== null', `auth.provider === ${literal(TALLY_PROVIDER)}`);
  const tallies = [
    ...model.all('total'),
    ...model.all('derivedField').filter(({ value }) => value.kind === 'tally'),
  ];
  for (const tally of tallies.filter((it) => databaseOf(it) === 'realtime')) {
    const name = model.nameOf(tally);
    const totals = tally.kind === 'total' ? tally.pattern : ledgerPattern(tally, 'totals');
    placeOf(root, totals, name).node.write = trigger;
    placeOf(root, ledgerPattern(tally, 'marks'), name).node.write = and(
      trigger,
      "(data.exists() ? data.child('counted').val() : '') === auth.expected",
    );
  }
}

/** The text of database.rules.json. What rules leave to a source's trigger is set in `deferred`. */
export function compileRealtime(
  model: Model,
  deferred: Map<Source, Deferred[]>,
  fragment?: Fragment,
): string {
  const root = fragment ? treeOfFragment(fragment, managedIn(model, 'realtime')) : new RuleTree();
  for (const source of sourcesIn(model, 'realtime')) {
    const place = placeOf(root, source.pattern, model.nameOf(source));
    const left: Deferred[] = [];
    new SourceRules(model, source, place).add(new Site(left));
    deferred.set(source, left);
    addIndexes(place, source.indexes);
    for (const cascade of model.all('cascade')) {
      if (cascade.dependants === source && queryOf(cascade)) place.parent.indexOn.add(cascade.by);
    }
  }
  for (const published of publishedIn(model, 'realtime')) addPublished(model, root, published);
  addTallies(model, root);
  const text = `// ${NOTICE}\n{\n  "rules": ${root.print('  ')}\n}\n`;
  parseGenerated('the model', text, parseRealtimeRules);
  return text;
}
