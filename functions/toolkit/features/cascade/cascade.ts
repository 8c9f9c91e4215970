import { findField } from '../../grants/field-path.js';
import type { Fields } from '../../model/fields.js';
import { either, fieldName, kindIn, kindOf, optionsOf } from '../../model/kinds.js';
import { optional, pureFunction } from '../../model/kinds.js';
import { checkedCall, signature } from '../../model/options.js';
import type { ParamName, Params } from '../../model/path.js';
import { aSource } from '../../model/source.js';
import type { FieldPathOf, SharedRecord, Source } from '../../model/source.js';
import type { Naming, Requires } from '../../model/type-errors.js';

/**
 * Firebase Authentication's users, as the parent of a cascade that runs when a user is deleted.
 * @example cascade(accounts, { delete: notes, by: 'uid' })
 */
export const accounts = { kind: 'accounts' } as const;

/** What happens to the records that refer to one that has gone. */
export interface Cascade {
  readonly kind: 'cascade';
  readonly parent: Source | typeof accounts;
  readonly dependants: Source;
  readonly action: 'delete' | 'clear';
  readonly by: string;
  readonly when?: (parent: Fields, params: Params) => boolean;
}

interface MarkOptions<Parent extends Source> {
  /** A parent for which this is true counts as deleted, although it is still stored. */
  readonly when?: (parent: SharedRecord<Parent>, params: Params<Parent['path']>) => boolean;
}

interface DeleteOptions<Dependants extends Source> {
  readonly delete: Dependants;
  readonly by: NoInfer<FieldPathOf<Dependants> | ParamName<Dependants['path']>>;
}

interface ClearOptions<Dependants extends Source> {
  readonly clear: Dependants;
  readonly by: NoInfer<FieldPathOf<Dependants>>;
}

const when = optional(pureFunction('(post) => post.deleted === true'));

const CASCADE = signature('cascade', {
  parent: kindOf<Cascade['parent']>({
    expected: 'a source or `accounts`',
    fix: aSource.fix,
    accepts: (value) => aSource.accepts(value) || kindIn(value) === accounts.kind,
  }),
  options: either(
    (given) => Object.hasOwn(Object(given), 'clear') && !Object.hasOwn(Object(given), 'delete'),
    optionsOf<ClearOptions<Source> & MarkOptions<Source>>({ clear: aSource, by: fieldName, when }),
    optionsOf<DeleteOptions<Source> & MarkOptions<Source>>({
      delete: aSource,
      by: fieldName,
      when,
    }),
  ),
});

/**
 * When a record of `parent` is deleted, or with `accounts` a user, this deletes the records that
 * refer to it, or clears their reference. `by` is the parameter or field that holds the id: alone,
 * in a list, or as a key of a map. A dot leads into a nested object: `parent.id`.
 * With `when`, a soft delete of the parent does the same.
 * @example cascade(users, { delete: notes, by: 'uid' })
 */
export function cascade<
  Dependants extends Source,
  Given extends string = string,
  Parent extends Source = Source,
>(
  this: Requires<'by', Given>,
  ...args: [
    parent: Parent | typeof accounts,
    options: (DeleteOptions<Dependants> | ClearOptions<Dependants>) &
      MarkOptions<NoInfer<Parent>> &
      Naming<Given>,
  ]
): Cascade {
  return checkedCall(CASCADE, args, ([parent, options]): Cascade => {
    const { by, when } = options as Pick<Cascade, 'by' | 'when'>;
    return 'delete' in options
      ? { kind: 'cascade', parent, dependants: options.delete, action: 'delete', by, when }
      : { kind: 'cascade', parent, dependants: options.clear, action: 'clear', by, when };
  });
}

/** Whether the cascade finds its dependants by a path parameter, not by a field. */
export function goesByPath(cascade: Cascade): boolean {
  return cascade.action === 'delete' && cascade.dependants.pattern.params.includes(cascade.by);
}

/** The dependants' parameters that a parent's path fixes: those of the same name, and `by`. */
export function fixedParams(cascade: Cascade): string[] {
  const shared = cascade.parent.kind === 'source' ? cascade.parent.pattern.params.slice(0, -1) : [];
  return cascade.dependants.pattern.params.filter(
    (name) => shared.includes(name) || (name === cascade.by && goesByPath(cascade)),
  );
}

/**
 * The query that finds a cascade's dependants by a field, if the database has one. Without one,
 * the cascade pages through the source. `nested` says that the query spans several collections.
 */
export function queryOf(
  cascade: Cascade,
): { readonly test: 'equals' | 'contains' | 'hasKey'; readonly nested: boolean } | undefined {
  const { pattern } = cascade.dependants;
  const field = findField(cascade.dependants, cascade.by)?.shape;
  const fixed = fixedParams(cascade);
  const last = pattern.segments.at(-1);
  if (goesByPath(cascade) || !last || 'literal' in last || fixed.includes(last.param)) {
    return undefined;
  }
  const nested = pattern.params.length - fixed.length > 1;
  if (field?.kind === 'string') return { test: 'equals', nested };
  if (pattern.database === 'realtime') return undefined;
  if (field?.kind === 'list' && field.element.kind === 'string')
    return { test: 'contains', nested };
  return field?.kind === 'map' && !nested ? { test: 'hasKey', nested } : undefined;
}
