/** Every name in a grant exists, and every condition means something where it stands. */
import type { Comparison, Condition, Lookup } from '../../../functions/toolkit/grants/condition.js';
import type { Alternative } from '../../../functions/toolkit/grants/grant.js';
import { byKind, isField } from '../../../functions/toolkit/grants/operand.js';
import type { ByKind, FieldOperand, Operand } from '../../../functions/toolkit/grants/operand.js';
import { Checker } from '../../../functions/toolkit/model/checks/checker.js';
import type { Model } from '../../../functions/toolkit/model/model.js';
import type { Problem, ProblemCode } from '../../../functions/toolkit/model/model-error.js';
import { correctionsOf } from '../../../functions/toolkit/model/read-shape.js';
import { piiFields, type Shape } from '../../../functions/toolkit/model/shape.js';
import type { Source } from '../../../functions/toolkit/model/source.js';
import { derivedFields, isLimited } from '../access.js';
import { admit, isScalar, Site, valuesOf } from '../admitted.js';
import { claimsOf } from './authority.js';
import { optionOf } from './grant-use.js';
import type { GrantUse } from './grant-use.js';

/** Parts of an ID token that its user can set. */
const SELF_SET_CLAIMS = ['name', 'picture'];

function holdsText(shape: Shape): boolean {
  const { options } = admit({ ...shape, admits: 'declared' }, new Site([]));
  return options.some(
    (it) => it.kind === 'string' || (it.kind === 'enum' && typeof it.values[0] === 'string'),
  );
}

export class ConditionChecker extends Checker {
  constructor(
    model: Model,
    protected readonly use: GrantUse,
  ) {
    super(model, use.name, optionOf(use), []);
  }

  protected override problem(code: ProblemCode, problem: string, fix: string): Problem {
    return super.problem(code, `in ${this.use.operation}, ${problem}`, fix);
  }

  /** `found` is the source that the enclosing lookup names. */
  protected conditions(alternative: Alternative, found?: Source): void {
    const checks: ByKind<Condition, void> = {
      signedIn: () => undefined,
      comparison: (it) => this.comparison(it, alternative, found),
      members: ({ group, roles }) => {
        const source = this.recordFor(found ?? this.use.record);
        this.members(source, group.name, this.trusted(source, group.name, true), roles);
      },
      via: (it) => this.lookup(it),
      together: (it) => this.lookup(it),
    };
    for (const condition of alternative.conditions) this.step(() => byKind(checks, condition));
  }

  private recordFor(record: Source | undefined): Source {
    this.require(
      record,
      'unenforceable-grant',
      `a grant looks at a record, yet no one record stands behind a ${this.use.kind}`,
      'Use self(), claim(), or via() with a path parameter as the key.',
    );
    this.require(
      record.pattern.database === this.use.pattern.database,
      'unenforceable-grant',
      `a grant looks at ${record.path}, which is in the other database, where rules cannot see it`,
      'Keep both in one database, or give each reader an entry of their own and use self().',
    );
    return record;
  }

  private claim(name: string, alternative: Alternative): void {
    this.require(name !== '', 'invalid-name', 'a claim has no name', 'Give it one.');
    const verified = claimsOf(alternative).some((it) => it.name === 'email_verified' && it.value);
    this.require(
      !SELF_SET_CLAIMS.includes(name) && (name !== 'email' || verified),
      'forgeable-grant',
      `users choose the "${name}" in their own token`,
      "Use a custom claim. An address needs allOf(claim('email', …), claim('email_verified')).",
    );
  }

  private param(name: string): void {
    const { params, text } = this.use.pattern;
    this.require(
      params.includes(name),
      'unknown-parameter',
      `${text} has no parameter {${name}}`,
      'Name one that it has.',
    );
  }

  /** A field that a grant compares. With `exact`, it must also be stored just as rules saw it. */
  private trusted(source: Source, name: string, exact: boolean): Shape {
    const shape = this.field(source, name);
    this.require(
      !derivedFields(this.model, source).includes(name),
      'unsuitable-field',
      `a grant trusts the derived field "${name}", which lags behind its source`,
      'Look at that source with via().',
    );
    this.require(
      piiFields(shape).length === 0 || shape.privacy?.policy === 'subject',
      'unsuitable-field',
      `a grant trusts "${name}", which a PII policy rewrites`,
      'Use a field that has none.',
    );
    this.require(
      !exact || !correctionsOf(source.schema.shape[name]).rewrites,
      'unsuitable-field',
      `a grant trusts "${name}", and a correction could turn the id that rules saw into another`,
      'Remove trim(), toLowerCase() and the like from that field.',
    );
    return shape;
  }

  /** Checks the right side of a comparison or, with `text`, a key of a lookup. */
  private operand(operand: Operand, text: boolean): void {
    const field = ({ name }: FieldOperand): void => {
      const shape = this.trusted(this.recordFor(this.use.record), name, true);
      const problem = `field('${name}') is not ${text ? 'a string' : 'a single value'}`;
      const fits = text ? holdsText(shape) : isScalar({ ...shape, admits: 'declared' });
      this.require(fits, 'unsuitable-field', problem, 'Name one that is.');
    };
    const checks: ByKind<Operand, void> = {
      caller: () => undefined,
      literal: () => undefined,
      token: ({ name }) => this.claim(name, this.use.alternative),
      param: ({ name }) => this.param(name),
      field,
      found: field,
    };
    byKind(checks, operand);
  }

  private comparison(condition: Comparison, alternative: Alternative, found?: Source): void {
    const { left, right: right } = condition;
    if (left.kind === 'token') return this.claim(left.name, alternative);
    if (!isField(left)) return this.operand(left, false);
    const source = this.recordFor(found ?? this.use.record);
    const shape = this.trusted(source, left.name, right.kind !== 'literal');
    this.operand(right, false);
    const declared: Shape = { ...shape, admits: 'declared', unchecked: [] };
    const { options } = admit(declared, new Site([]));
    const fits =
      right.kind === 'literal'
        ? options.some((it) =>
            it.kind === 'enum' ? it.values.includes(right.value) : it.kind === typeof right.value,
          )
        : right.kind === 'field'
          ? isScalar(declared)
          : holdsText(shape);
    this.require(
      fits,
      'never-passes',
      `${condition.writtenAs}('${left.name}') can never hold, given that field's schema`,
      'Compare it with a value that it can have. For several users, use members().',
    );
  }

  protected members(source: Source, name: string, shape: Shape, roles: readonly string[]): void {
    const isList = shape.kind === 'list' && holdsText(shape.element);
    this.require(
      shape.kind === 'map' || (isList && source.pattern.database === 'firestore' && !roles[0]),
      'unsuitable-field',
      isList
        ? `rules cannot find ${roles[0] ? 'a role' : 'a uid'} in the list "${name}" here`
        : `"${name}" holds no members`,
      'Make it a map keyed by uid: z.record(z.string(), z.enum([…])), or z.literal(true) for no roles.',
    );
    if (shape.kind !== 'map') return;
    const known = valuesOf({ ...shape.value, admits: 'declared' });
    const unknown = roles.find((it) => (known ? !known.includes(it) : !holdsText(shape.value)));
    this.require(
      unknown === undefined,
      'never-passes',
      `"${name}" has no role "${unknown}"`,
      known ? `Its values are: ${known.join(', ')}.` : 'Make its values a z.enum() of roles.',
    );
  }

  private lookup({ kind, target, keys, alternatives }: Lookup): void {
    const { operation, pattern } = this.use;
    const source = this.model.sourceOf(target, pattern.database);
    this.require(
      source,
      'not-in-model',
      `${kind}() names ${typeof target === 'string' ? target : target.path}, which is no source of the model in this database`,
      'Pass the source to defineModel(), and spell its path as it is declared.',
    );
    this.recordFor(source);
    this.require(
      kind === 'via' || ['create', 'update', 'delete'].includes(operation),
      'unenforceable-grant',
      'together() needs a write',
      'Use via().',
    );
    const { params } = source.pattern;
    this.require(
      `${Object.keys(keys).sort()}` === `${params.toSorted()}`,
      'unknown-parameter',
      `the keys of ${kind}() are not the parameters of ${source.path}`,
      `Give exactly these: ${params.join(', ') || 'none'}.`,
    );
    for (const key of Object.values(keys)) this.step(() => this.operand(key, true));
    for (const inner of alternatives) {
      this.require(
        !isLimited(inner) && inner.limit === undefined && inner.manages.length === 0,
        'unenforceable-grant',
        `a limit inside ${kind}() limits nothing`,
        `Put it on the whole grant: ${kind}(…).only(…).`,
      );
      this.conditions(inner, source);
    }
  }
}
