/** Grants as data. Each is kept as alternatives, of which a request must satisfy one in full. */
import type { AnyComparison } from './grant-types.js';
import { either, fieldName, kindOf, listOf, wholeNumber } from '../model/kinds.js';
import type { Problem } from '../model/model-error.js';
import { checkedCall, problemsOf, signature, withProblems } from '../model/options.js';
import type { Signature } from '../model/options.js';
import type { Scalar } from '../model/shape.js';
import type { Source } from '../model/source.js';

declare const uses: unique symbol;
declare const compares: unique symbol;

/** Carries, in types alone, the field and parameter names that the compiler must check. */
export interface Uses<Field extends string, Param extends string> {
  readonly [uses]?: { readonly fields: Field; readonly params: Param };
}

/** A value that a condition compares. `field` and `param` are those of the record being accessed. */
export type Term =
  | { readonly kind: 'caller' }
  | { readonly kind: 'field' | 'param'; readonly name: string }
  | { readonly kind: 'literal'; readonly value: Scalar };

/**
 * `owner`, `members` and `where` look at a record: the incoming one on create, otherwise the
 * stored one. On update, `owner` and `where` must hold after the write too. On a view they look at
 * the entry's source record. Inside a lookup they look at the record that was looked up.
 */
export type Condition =
  | { readonly kind: 'signedIn' }
  | { readonly kind: 'self' | 'notSelf'; readonly param: string }
  | { readonly kind: 'claim'; readonly name: string; readonly value: Scalar }
  | { readonly kind: 'owner'; readonly field: string }
  | { readonly kind: 'members'; readonly field: string; readonly roles: readonly string[] }
  | { readonly kind: 'where'; readonly field: string; readonly equals: Term }
  | Lookup;

/**
 * Another record exists and satisfies one of `alternatives`. `via` sees it as stored. `together`
 * sees it as the same write leaves it, and that write must create it or change it. On update, a
 * `via` must hold for both the stored and the incoming values of its `field()` terms, and a
 * `together` takes the incoming ones.
 */
export interface Lookup {
  readonly kind: 'via' | 'together';
  /** The source, or its declared path. `Model.sourceOf` resolves both. */
  readonly target: Source | string;
  readonly keys: Readonly<Record<string, Term>>;
  readonly alternatives: readonly Alternative[];
}

/** How far a grant lets one top-level field change. */
export type Change = 'any' | 'append' | 'leave';

/** In `manages`, the existence of the record. */
export const WHOLE_RECORD = '';

export interface Alternative {
  /** All must hold. With none, anyone is granted. */
  readonly conditions: readonly Condition[];
  /** If present, no other field may be written. */
  readonly only?: ReadonlyMap<string, Change>;
  /** Fields that may not be written. */
  readonly except: readonly string[];
  /** Trusted fields that the model's author lets this grant write. */
  readonly manages: readonly string[];
  /** The largest limit that a list request may have. It must have one. */
  readonly limit?: number;
}

/** Who may do something, and to which fields. An array of grants grants what any of them does. */
export interface Grant<
  Field extends string = string,
  Param extends string = string,
  Compares = AnyComparison,
> extends Uses<Field, Param> {
  readonly alternatives: readonly Alternative[];
  /** Carries, in types alone, the constants that the grant compares fields with. */
  readonly [compares]?: { readonly all: Compares };
  /** Only these fields may be written. A field that joins the schema later stays closed. */
  only<More extends string>(...fields: More[]): Grant<Field | More, Param, Compares>;
  /** Every declared field but these may be written. */
  except<More extends string>(...fields: More[]): Grant<Field | More, Param, Compares>;
  /** Only this list or map may be written, and only by adding to it. Combines with `only`. */
  appends<More extends string>(field: More): Grant<Field | More, Param, Compares>;
  /** A signed-in user may only remove themselves from this member map. Combines with `only`. */
  leaves<More extends string>(field: More): Grant<Field | More, Param, Compares>;
  /**
   * Confirms that this grant is meant to write these fields, although grants trust them. With no
   * argument, it confirms that the grant may create a record that another grant's `via` looks for.
   */
  manages<More extends string = never>(
    ...fields: More[]
  ): Grant<Field | NoInfer<More>, Param, Compares>;
  /** A list request must have a limit of at most `count`. */
  limit(count: number): Grant<Field, Param, Compares>;
}

export type Grants<
  Field extends string = string,
  Param extends string = string,
  Compares = AnyComparison,
> = Grant<Field, Param, Compares> | readonly Grant<Field, Param, Compares>[];

/** One grant, as an argument. */
export const aGrant = kindOf<Grant>({
  expected: 'a grant',
  fix: 'Call a grant, such as signedIn(). Write anyone() for everyone and [] for nobody, and combine grants with allOf() and anyOf(), never with !, && or ||.',
  accepts: (value) => Array.isArray((value as Partial<Grant> | null)?.alternatives),
});

/** A grant or a list of grants, as an option. */
export const grants = either(Array.isArray, listOf(aGrant, '[a, b]'), { ...aGrant, standIn: [] });

export function alternativesOf(given: Grants | undefined): Alternative[] {
  return [given ?? []].flat().flatMap((grant) => grant.alternatives);
}

/** Checks a call that makes a grant. A grant with a problem, its own or `earlier`, grants nothing. */
export function checkedGrant<Args extends readonly unknown[]>(
  of: Signature,
  args: Args,
  make: (args: Args) => readonly Alternative[],
  earlier: readonly Problem[] = [],
): Grant<never, never> {
  const alternatives = checkedCall(of, args, (usable) => [...make(usable)]);
  const problems = [...earlier, ...problemsOf(alternatives)];
  return grantOf(problems.length > 0 ? [] : alternatives, problems);
}

const FIELDS = { fields: listOf(fieldName, "'a', 'b'") };
const METHODS: Record<Exclude<keyof Grant & string, 'alternatives'>, Signature> = {
  only: signature('only', FIELDS, { rest: true }),
  except: signature('except', FIELDS, { rest: true }),
  manages: signature('manages', FIELDS, { rest: true }),
  appends: signature('appends', { field: fieldName }, { extraFix: 'Call it once for each field.' }),
  leaves: signature('leaves', { field: fieldName }, { extraFix: 'Call it once for each field.' }),
  limit: signature('limit', { count: wholeNumber(1) }),
};

function opened({ only }: Alternative, fields: string[], change: Change): Partial<Alternative> {
  return { only: new Map([...(only ?? []), ...fields.map((field) => [field, change] as const)]) };
}

function grantOf(
  alternatives: readonly Alternative[],
  problems: readonly Problem[],
): Grant<never, never> {
  /** `change` receives the method's one parameter, which is a list if it takes many arguments. */
  const method =
    <Given>(of: Signature, change: (old: Alternative, given: Given) => Partial<Alternative>) =>
    (...args: unknown[]): Grant<never, never> =>
      checkedGrant(
        of,
        args,
        ([given]) => alternatives.map((old) => ({ ...old, ...change(old, given as Given) })),
        problems,
      );
  const grant: Grant<never, never> = {
    alternatives,
    only: method(METHODS.only, (old, fields: string[]) => opened(old, fields, 'any')),
    appends: method(METHODS.appends, (old, field: string) => opened(old, [field], 'append')),
    leaves: method(METHODS.leaves, (old, field: string) => opened(old, [field], 'leave')),
    except: method(METHODS.except, ({ except }, fields: string[]) => ({
      except: [...except, ...fields],
    })),
    manages: method(METHODS.manages, ({ manages }, fields: string[]) => ({
      manages: [...manages, ...(fields[0] ? fields : [WHOLE_RECORD])],
    })),
    limit: method(METHODS.limit, (_, limit: number) => ({ limit })),
  };
  return withProblems(grant, problems);
}

function bothAllow(
  first: Alternative['only'],
  second: Alternative['only'],
): Alternative['only'] | undefined {
  if (!first || !second) return first ?? second;
  const only = new Map<string, Change>();
  for (const [field, mine] of first) {
    const theirs = second.get(field);
    if (theirs === 'any' || theirs === mine) only.set(field, mine);
    else if (theirs && mine === 'any') only.set(field, theirs);
  }
  return only;
}

/** The alternative that a request satisfies when it satisfies both. */
export function both(first: Alternative, second: Alternative): Alternative {
  const limit = Math.min(first.limit ?? Infinity, second.limit ?? Infinity);
  return {
    conditions: [...first.conditions, ...second.conditions],
    only: bothAllow(first.only, second.only),
    except: [...first.except, ...second.except],
    manages: [...first.manages, ...second.manages],
    limit: limit === Infinity ? undefined : limit,
  };
}

/** Every term in a condition, those inside its lookups included. */
export function termsOf(condition: Condition): Term[] {
  if (condition.kind === 'where') return [condition.equals];
  if (!('keys' in condition)) return [];
  const inner = condition.alternatives.flatMap(({ conditions }) => conditions.flatMap(termsOf));
  return [...Object.values(condition.keys), ...inner];
}

/** The fields that the alternative requires to hold the caller's uid. */
export function callerFields({ conditions }: Alternative): string[] {
  return conditions.flatMap((it) =>
    it.kind === 'owner' || (it.kind === 'where' && it.equals.kind === 'caller') ? [it.field] : [],
  );
}

/** The path parameters that the alternative requires to be the caller's uid. */
export function callerParams({ conditions }: Alternative): string[] {
  return conditions.flatMap((it) => (it.kind === 'self' ? [it.param] : []));
}
