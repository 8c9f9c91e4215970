/** What each declaration needs of the sources that it names. */
import { goesByPath } from '../../features/cascade/cascade.js';
import type { Cascade } from '../../features/cascade/cascade.js';
import type { DerivedField } from '../../features/derived-field/derived-field.js';
import type { Latest } from '../../features/latest/latest.js';
import { SHARD } from '../../features/total/total.js';
import type { Total } from '../../features/total/total.js';
import type { Unique } from '../../features/unique/unique.js';
import type { View } from '../../features/view/view.js';
import { isAboutCaller } from '../../grants/caller-only.js';
import { allConditions } from '../../grants/condition.js';
import { callerFields } from '../../grants/field-tests.js';
import { encodeKey } from '../key.js';
import type { Declaration, JoinSite, Model } from '../model.js';
import type { Problem } from '../model-error.js';
import type { Placement } from '../placement.js';
import { piiFields, walkShape } from '../shape.js';
import type { Shape } from '../shape.js';
import { OPERATIONS } from '../source.js';
import type { Source } from '../source.js';
import { Checker } from './checker.js';

/** Runs checks of one option of the declaration. */
type CheckOption = (option: string, checks: (check: Checker) => unknown) => void;

function declared(check: Checker, source: Source): void {
  check.expect(
    check.model.all('source').includes(source),
    'not-in-model',
    `it uses ${source.path}, which is not in the model`,
    'Pass that source to defineModel() too.',
  );
}

/** A field whose value other data is found by, and which must therefore be stored as it is. */
function plainField(check: Checker, source: Source, name: string): Shape {
  const shape = check.field(source, name);
  check.require(
    piiFields(shape).length === 0,
    'unsuitable-field',
    `the field "${name}" is tagged as PII`,
    'Use a field that is not.',
  );
  return shape;
}

function identified(check: Checker, source: Source): void {
  declared(check, source);
  check.expect(
    source.pattern.params.length > 0,
    'missing-parameter',
    `the records of ${source.path} have no id to be referred to by`,
    'Give its path a parameter.',
  );
}

function idField(check: Checker, source: Source, name: string): Shape {
  const shape = plainField(check, source, name);
  const id = shape.kind === 'list' ? shape.element : shape;
  check.require(
    shape.kind === 'map' || ['string', 'enum', 'reference'].includes(id.kind),
    'unsuitable-field',
    `the field "${name}" holds no ids`,
    'Use a string, a reference, a list of them, or a map keyed by id.',
  );
  return shape;
}

function located(check: Checker, target: Source, referrer: Source, link: string): void {
  const lacking = target.pattern.params
    .slice(0, -1)
    .filter((it) => !referrer.pattern.params.includes(it));
  check.expect(
    lacking.length === 0,
    'missing-parameter',
    `${link} ${target.path} has no value for {${lacking.join('}, {')}}`,
    `An id gives only the last parameter. Give ${referrer.path} the others, under the same names.`,
  );
}

function checkPlacement(at: CheckOption, placement: Placement, given: string[] = []): void {
  const { from, pattern, keys } = placement;
  const open = pattern.params.filter((it) => ![...from.pattern.params, ...given].includes(it));
  at('from', (check) => declared(check, from));
  at('keys', (check) =>
    check.expect(
      keys !== undefined || open.length === 0,
      'missing-option',
      `nothing gives a value to {${open.join('}, {')}}`,
      'Add keys, a function that returns them.',
    ),
  );
}

/** The option that names a source's owner: a grant if one does, and otherwise `owner`. */
function ownerOption({ allow }: Source, field: string): string {
  const operation = OPERATIONS.find((name) =>
    allow[name].some((by) => callerFields(by).includes(field)),
  );
  return operation ? `allow.${operation}` : 'owner';
}

function checkSource(at: CheckOption, source: Source): void {
  const { owner, ingest } = source;
  at('name', (check) =>
    check.expect(
      /^[A-Za-z][A-Za-z0-9_]{0,39}$/.test(check.declaration),
      'invalid-name',
      "a source's name is also its function's name, and this one cannot be deployed",
      'Use up to 40 letters, digits and underscores, starting with a letter.',
    ),
  );
  if (owner?.kind === 'field') {
    at(ownerOption(source, owner.name), (check) => plainField(check, source, owner.name));
  }
  for (const name of source.writeOnce) at('writeOnce', (check) => check.field(source, name));
  if (ingest) at('ingest', (check) => checkIngest(check, ingest));
  if (source.pattern.database === 'firestore') return;
  for (const [name, { kind }] of walkShape(source.shape)) {
    if (!['geoPoint', 'bytes', 'reference'].includes(kind)) continue;
    const problem = `Realtime Database cannot store the ${kind} in "${name}"`;
    const fix = 'Declare it with strings and numbers, or move the source to Firestore.';
    at(`schema.${name}`, (check) => check.expect(false, 'invalid-schema', problem, fix));
  }
}

function checkIngest(check: Checker, { secret, allow }: NonNullable<Source['ingest']>): void {
  check.expect(
    secret !== undefined || allow.length > 0,
    'missing-option',
    'nobody could call its ingest endpoint',
    'Give ingest a secret, a grant in allow, or both.',
  );
  check.expect(
    secret === undefined || /^[A-Z][A-Z0-9_]*$/.test(secret),
    'invalid-name',
    "ingest's secret is not the name of a Functions secret",
    "Give a name such as 'INGEST_SECRET', never the value.",
  );
  check.expect(
    allow.every(
      (it) => allConditions(it).every(isAboutCaller) && !it.only && it.except.length === 0,
    ),
    'unenforceable-grant',
    'an ingest grant lets its caller replace any record whole, so it cannot depend on one or limit fields',
    'Use claim(), or via() with caller as the key.',
  );
}

function checkView(at: CheckOption, view: View): void {
  checkPlacement(at, view);
  const lacking = view.from.pattern.params.filter((it) => !view.pattern.params.includes(it));
  at('path', (check) =>
    check.expect(
      lacking.length === 0,
      'missing-parameter',
      `its path lacks {${lacking.join('}, {')}} of its source, so records would overwrite each other's entries`,
      'Add that to the path, or use total() or latest() to combine records.',
    ),
  );
}

function checkTotal(at: CheckOption, total: Total): void {
  checkPlacement(at, total, [SHARD]);
  at('shards', (check) =>
    check.expect(
      (total.shards === undefined) === !total.path.includes(`{${SHARD}}`) &&
        (total.shards === undefined || total.path.endsWith(`{${SHARD}}`)),
      'conflicting-options',
      `shards and a path that ends in {${SHARD}} go together`,
      'Give both or neither.',
    ),
  );
  for (const name of Object.keys(total.sums)) {
    const allowed = name !== 'count' && /^[A-Za-z]/.test(name) && encodeKey(name) === name;
    at(`sum.${name}`, (check) =>
      check.expect(allowed, 'invalid-name', `a sum cannot be named "${name}"`, 'Rename it.'),
    );
  }
}

function checkDerivedField(at: CheckOption, { host, field, value }: DerivedField): void {
  at('host', (check) => declared(check, host));
  if (value.kind === 'tally') checkPlacement(at, value);
  at('field', (check) =>
    check.expect(
      plainField(check, host, field).optional,
      'unsuitable-field',
      `the field "${field}" is required, yet clients may not write it`,
      'Make it optional in the schema.',
    ),
  );
}

function checkUnique(at: CheckOption, { from, field, pattern }: Unique): void {
  at('from', (check) => declared(check, from));
  at('field', (check) =>
    check.expect(
      plainField(check, from, field).kind === 'string',
      'unsuitable-field',
      `the field "${field}" is not a string`,
      'Declare it with z.string().',
    ),
  );
  at('path', (check) =>
    check.expect(
      pattern.params.length === 1 && from.pattern.params.length === 1,
      'invalid-path',
      "its path and its source's must each have one parameter",
      "Use paths like 'usernames/{name}' and 'profiles/{uid}'.",
    ),
  );
}

function checkCascade(at: CheckOption, cascade: Cascade): void {
  const { parent, dependants, action, by } = cascade;
  at(action, (check) => declared(check, dependants));
  if (parent.kind === 'source') at('parent', (check) => identified(check, parent));
  at('by', (check) => {
    const shape = goesByPath(cascade) ? undefined : idField(check, dependants, by);
    // A reference holds a whole path. An id alone would also name records under other parents.
    const id = shape?.kind === 'list' ? shape.element : shape;
    if (parent.kind === 'source' && id?.kind !== 'reference') {
      located(check, parent, dependants, 'the cascade from');
    }
    if (!shape || action === 'delete') return;
    check.expect(
      shape.optional || shape.nullable || shape.kind === 'list' || shape.kind === 'map',
      'unsuitable-field',
      `clearing the required field "${by}" would make the record a violation`,
      'Make the field optional or nullable, or delete the dependants.',
    );
  });
}

function checkJoin(at: CheckOption, { name, join, referrer }: JoinSite): void {
  at(`join.${name}`, (check) => {
    identified(check, join.source);
    located(check, join.source, referrer, 'the join to');
    if (!referrer.pattern.params.includes(join.by)) idField(check, referrer, join.by);
  });
}

const CHECKS: {
  readonly [It in Declaration as It['kind']]: (at: CheckOption, declaration: It) => void;
} = {
  source: checkSource,
  view: checkView,
  total: checkTotal,
  latest: (at, latest: Latest) => checkPlacement(at, latest),
  derivedField: checkDerivedField,
  unique: checkUnique,
  cascade: checkCascade,
};

export function checkDeclarations(model: Model): Problem[] {
  const problems: Problem[] = [];
  const optionsOf =
    (name: string): CheckOption =>
    (option, checks) => {
      const check = new Checker(model, name, option, problems);
      check.step(() => checks(check));
    };
  for (const [name, declaration] of Object.entries<Declaration>(model.declarations)) {
    CHECKS[declaration.kind](optionsOf(name), declaration as never);
  }
  for (const site of model.joinSites) checkJoin(optionsOf(model.nameOf(site.root)), site);
  return problems;
}
