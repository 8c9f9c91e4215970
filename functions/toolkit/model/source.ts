import type { z } from 'zod';
import type { SeenBy } from './fields.js';
import { alternativesOf } from './grant.js';
import type { Alternative, Grants } from './grant.js';
import { ModelError } from './model-error.js';
import { checkChoice, checkOptions } from './options.js';
import { parsePattern } from './path.js';
import type { Database, ParamName, Pattern } from './path.js';
import { readShape } from './read-shape.js';
import type { ObjectShape } from './shape.js';

export const OPERATIONS = ['read', 'list', 'create', 'update', 'delete'] as const;
export type Operation = (typeof OPERATIONS)[number];

/** An index for clients' queries: field names, with a leading `-` to descend and `[]` after a list. */
export type Index = readonly string[];

/** Who a record belongs to: the subject of its PII, and who is told of a violation. */
export interface Owner {
  readonly kind: 'field' | 'param';
  readonly name: string;
}

interface SourceOptions<Schema extends z.ZodObject, Field extends string, Param extends string> {
  readonly schema: Schema;
  /**
   * Whatever is not granted is closed. `read` is for one record at a time. `list` is for queries,
   * and grants `read` of the same records too.
   */
  readonly allow?: Partial<Record<Operation, Grants<Field, Param>>>;
  /** The field or parameter that holds the owner's uid. By default, that of `owner()` or `self()`. */
  readonly owner?: Field | Param;
  /** Fields that no client can change or remove once they have a value. */
  readonly writeOnce?: readonly Field[];
  /** The grants also cover all that lies below a record. They may not depend on its fields. */
  readonly subtree?: boolean;
  readonly indexes?: readonly Index[];
  /**
   * Makes an HTTPS endpoint that loads records. A caller needs the value of the Functions secret that
   * `secret` names, or an ID token that satisfies `allow`.
   */
  readonly ingest?: { readonly secret?: string; readonly allow?: Grants<never, never> };
}

const OPTIONAL = ['allow', 'owner', 'writeOnce', 'subtree', 'indexes', 'ingest'];

/** A path that clients or ingest write. */
export interface Source<Path extends string = string, Schema extends z.ZodObject = z.ZodObject> {
  readonly kind: 'source';
  readonly path: Path;
  readonly pattern: Pattern;
  readonly schema: Schema;
  readonly shape: ObjectShape;
  readonly allow: Readonly<Record<Operation, readonly Alternative[]>>;
  readonly owner?: Owner;
  readonly writeOnce: readonly string[];
  readonly subtree: boolean;
  readonly indexes: readonly Index[];
  readonly ingest?: { readonly secret?: string; readonly allow: readonly Alternative[] };
}

export type FieldName<From extends Source> = keyof From['schema']['shape'] & string;

/** A record as the functions of views receive it: corrected, and without PII. */
export type SharedRecord<From extends Source> = SeenBy<'others', z.output<From['schema']>>;

/** A record as it is stored, and as its owner may see it. */
export type StoredRecord<From extends Source> = SeenBy<'subject', z.output<From['schema']>>;

function ownerIn(allow: Source['allow']): Owner | undefined {
  for (const operation of ['create', 'update', 'delete', 'read', 'list'] as const) {
    for (const condition of allow[operation].flatMap(({ conditions }) => conditions)) {
      if (condition.kind === 'owner') return { kind: 'field', name: condition.field };
      if (condition.kind === 'self') return { kind: 'param', name: condition.param };
    }
  }
  return undefined;
}

type Declare = <Path extends string, Schema extends z.ZodObject>(
  path: Path,
  options: SourceOptions<Schema, NoInfer<keyof Schema['shape'] & string>, NoInfer<ParamName<Path>>>,
) => Source<Path, Schema>;

function declareIn(database: Database): Declare {
  return (path, options) => {
    const pattern = parsePattern(database, path);
    checkOptions(path, options, ['schema'], OPTIONAL);
    const { schema, owner, ingest } = options;
    checkOptions(path, ingest, [], ['secret', 'allow']);
    if (schema?._zod?.def.type !== 'object') {
      throw new ModelError(path, 'the schema is not a zod 4 object', 'Declare it with z.object().');
    }
    for (const name of Object.keys(options.allow ?? {})) {
      checkChoice(path, 'operation', name, OPERATIONS);
    }
    const allow = Object.fromEntries(
      OPERATIONS.map((operation) => [operation, alternativesOf(options.allow?.[operation])]),
    ) as Record<Operation, Alternative[]>;
    return {
      kind: 'source',
      path,
      pattern,
      schema,
      shape: readShape(schema, path, database) as ObjectShape,
      allow,
      owner:
        owner === undefined
          ? ownerIn(allow)
          : { kind: pattern.params.includes(owner) ? 'param' : 'field', name: owner },
      writeOnce: options.writeOnce ?? [],
      subtree: options.subtree ?? false,
      indexes: options.indexes ?? [],
      ingest: ingest && { secret: ingest.secret, allow: alternativesOf(ingest.allow) },
    };
  };
}

/** Declares a source in Realtime Database. */
export const realtime: Declare = declareIn('realtime');

/** Declares a source in Cloud Firestore. */
export const firestore: Declare = declareIn('firestore');
