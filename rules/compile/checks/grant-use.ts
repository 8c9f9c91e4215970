import type { Alternative } from '../../../functions/toolkit/grants/grant.js';
import type { Declaration, Model } from '../../../functions/toolkit/model/model.js';
import type { Pattern } from '../../../functions/toolkit/model/path.js';
import { OPERATIONS } from '../../../functions/toolkit/model/source.js';
import type { Operation, Source } from '../../../functions/toolkit/model/source.js';

/** One alternative of a grant, with the place where the model gives it. */
export interface GrantUse {
  readonly name: string;
  readonly kind: Declaration['kind'];
  readonly operation: Operation | 'ingest';
  readonly pattern: Pattern;
  /** The source of the record that its conditions look at, if there is one. */
  readonly record?: Source;
  readonly alternative: Alternative;
}

/** Every alternative of every grant in the model. */
export function grantsOf(model: Model): GrantUse[] {
  return Object.entries(model.declarations).flatMap(([name, it]): GrantUse[] => {
    if (!('pattern' in it)) return [];
    const { kind, pattern } = it;
    const uses = (
      operation: GrantUse['operation'],
      all: readonly Alternative[],
      record?: Source,
    ): GrantUse[] =>
      all.map((alternative) => ({ name, kind, pattern, operation, record, alternative }));
    if (it.kind === 'view') {
      // A write by an old client is checked as a delete is: it has a stored record, and no fields of its own.
      return [...uses('read', it.read, it.from), ...uses('delete', it.oldClientWrites, it.from)];
    }
    if (it.kind !== 'source') return uses('read', it.read);
    return [
      ...OPERATIONS.flatMap((operation) => uses(operation, it.allow[operation], it)),
      ...uses('ingest', it.ingest?.allow ?? []),
    ];
  });
}

/** The option that holds the grant. */
export function optionOf({ kind, operation, record, alternative }: GrantUse): string {
  if (kind !== 'source') return operation === 'delete' ? 'oldClientWrites' : operation;
  if (record?.writeGrants.includes(alternative)) return 'allow.write';
  return operation === 'ingest' ? 'ingest.allow' : `allow.${operation}`;
}
