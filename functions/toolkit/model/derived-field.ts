import type { Tally } from './aggregate.js';
import type { Join, JoinKey } from './join.js';
import { checkOptions } from './options.js';
import type { FieldName, SharedRecord, Source } from './source.js';
import type { GroupOptions, Placement } from './view.js';

/** The name of the one sum that a derived field's tally may have. */
export const FIELD_SUM = 'sum';

/** A field of `host`'s records that only triggers write. */
export interface DerivedField {
  readonly kind: 'derivedField';
  readonly host: Source;
  readonly field: string;
  /** A tally's pattern is the host's: each group is one of its records. */
  readonly value: Join | (Tally & { readonly kind: 'tally' });
}

/**
 * Keeps a join or a total in a field of `host`'s records. The field must be in the schema, as
 * optional. A total is the count of the records of `from` whose `keys` name the host record, or
 * their `sum` if that is given.
 */
export function derivedField<Host extends Source, From extends Source>(
  host: Host,
  field: FieldName<Host>,
  value:
    | Join<JoinKey<Host>>
    | (GroupOptions<From, Host['path']> & {
        readonly kind?: never;
        readonly sum?: (record: SharedRecord<From>) => number;
      }),
): DerivedField {
  if (value.kind === 'join') return { kind: 'derivedField', host, field, value };
  checkOptions(`${host.path}/${field}`, value, ['from'], ['where', 'keys', 'sum']);
  const { from, where, keys } = value as unknown as Placement;
  const sums = (value.sum ? { [FIELD_SUM]: value.sum } : {}) as Tally['sums'];
  const tally = { kind: 'tally', from, where, keys, pattern: host.pattern, sums } as const;
  return { kind: 'derivedField', host, field, value: tally };
}
