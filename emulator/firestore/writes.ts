import { isDeepStrictEqual } from 'node:util';
import { status } from '@grpc/grpc-js';
import type { Change, Document } from './documents.js';
import { FirestoreError, invalid, quote } from './errors.js';
import { copyFields, Draft, formatFieldPath, getField, type FieldPath } from './fields.js';
import type { TransformMessage, WriteMessage } from './messages.js';
import { documentName, documentPath, sortKey } from './names.js';
import { storedSize } from './size.js';
import type { Snapshot } from './store.js';
import { EPOCH, type Time } from './time.js';
import { applyTransform } from './transforms.js';
import { checkFieldName, parseFields, type Fields, type Value } from './values.js';

const MAX_TRANSFORMS = 500;

export interface Write {
  /** `verify` only tests the precondition: client transactions send it for what they read. */
  readonly kind: 'update' | 'delete' | 'verify';
  readonly path: string;
  readonly fields: Fields;
  /** The fields to change; without a mask, the document is replaced. */
  readonly mask: readonly FieldPath[] | undefined;
  readonly transforms: readonly TransformMessage[];
  readonly precondition: WriteMessage['currentDocument'];
}

/** The result of one write, applied after the earlier writes of its commit. */
export interface Step extends Change {
  readonly write: Write;
  readonly transformResults: readonly Value[];
}

export function parseWrite(root: string, message: WriteMessage): Write {
  const { update, transform, verify } = message;
  const names = [update?.name, message.delete, verify, transform?.document];
  const [name, extra] = names.filter((candidate) => candidate !== undefined);
  if (name === undefined || extra !== undefined) {
    throw invalid('A write must have exactly one of update, delete, verify and transform.');
  }
  const mask = transform ? [] : message.updateMask;
  const transforms = transform?.fieldTransforms ?? message.updateTransforms;
  const kind = update || transform ? 'update' : verify ? 'verify' : 'delete';
  if (kind !== 'update' && (mask || transforms.length > 0)) {
    throw invalid(`A ${kind} takes no mask and no transforms.`);
  }
  for (const path of mask ?? []) path.forEach(checkFieldName);
  for (const { fieldPath } of transforms) fieldPath.forEach(checkFieldName);
  checkTransformPaths(transforms);
  return {
    kind,
    path: documentPath(root, name),
    fields: parseFields(update?.fields),
    mask,
    transforms,
    precondition: message.currentDocument,
  };
}

function checkTransformPaths(transforms: readonly TransformMessage[]): void {
  const paths = new Set(transforms.map(({ fieldPath }) => formatFieldPath(fieldPath)));
  for (const { fieldPath } of transforms) {
    for (let length = 1; length < fieldPath.length; length++) {
      const outer = formatFieldPath(fieldPath.slice(0, length));
      if (paths.has(outer))
        throw invalid(`A write cannot transform both ${quote(outer)} and a field in it.`);
    }
  }
}

/** Refuses a precondition that an earlier write of the commit to the same document contradicts. */
function checkSequence(writes: readonly Write[]): void {
  const earlier = new Map<string, { first: Write; last: Write }>();
  for (const write of writes.filter(({ kind }) => kind !== 'verify')) {
    const { first = write, last } = earlier.get(write.path) ?? {};
    const { exists, updateTime } = write.precondition ?? {};
    const deleted = last?.kind === 'delete';
    const contradicts =
      updateTime === undefined
        ? exists === deleted
        : updateTime !== first.precondition?.updateTime || (deleted && write.kind === 'update');
    if (last && contradicts) {
      throw invalid(
        `A precondition on ${quote(write.path)} contradicts an earlier write of the commit.`,
      );
    }
    earlier.set(write.path, { first, last: write });
  }
}

/** Works out a commit without storing anything. `changes` holds its net effect on each document. */
export function planWrites(
  root: string,
  snapshot: Snapshot,
  writes: readonly Write[],
  time: Time,
): { steps: Step[]; changes: Change[] } {
  checkSequence(writes);
  const pending = new Map<string, Document | undefined>();
  const transformCounts = new Map<string, number>();
  const steps = writes.map((write): Step => {
    const { path } = write;
    const stored = snapshot.get(path);
    const before = pending.has(path) ? pending.get(path) : stored;
    const transforms = (transformCounts.get(path) ?? 0) + write.transforms.length;
    if (transforms > MAX_TRANSFORMS) {
      throw invalid(`The commit has over ${MAX_TRANSFORMS} field transforms on ${quote(path)}.`);
    }
    transformCounts.set(path, transforms);

    let after = write.kind === 'verify' ? before : undefined;
    const transformResults: Value[] = [];
    if (write.kind === 'update') {
      const fields = updatedFields(write, before, time, transformResults);
      after =
        stored && isDeepStrictEqual(stored.fields, fields)
          ? stored
          : {
              name: documentName(root, path),
              path,
              key: sortKey(path),
              fields,
              createTime: before?.createTime ?? time,
              updateTime: time,
              size: storedSize(path, fields),
            };
    }
    pending.set(path, after);
    return { write, path, before, after, transformResults };
  });
  const changes = [...pending]
    .map(([path, after]) => ({ path, before: snapshot.get(path), after }))
    .filter(({ before, after }) => before !== after);
  return { steps, changes };
}

function updatedFields(
  { fields, mask, transforms }: Write,
  before: Document | undefined,
  time: Time,
  results: Value[],
): Fields {
  const draft = new Draft(mask ? copyFields(fields, mask, before?.fields ?? {}) : fields);
  for (const transform of transforms) {
    const current = getField(draft.fields, transform.fieldPath);
    const { value, result } = applyTransform(transform, current, time);
    draft.set(transform.fieldPath, value);
    results.push(result);
  }
  return draft.fields;
}

export function checkPrecondition({ write, path, before }: Step): void {
  const { exists, updateTime } = write.precondition ?? {};
  if (exists === true && !before) {
    throw new FirestoreError(status.NOT_FOUND, `No document to ${write.kind}: ${quote(path)}.`);
  }
  if (exists === false && before) {
    throw new FirestoreError(status.ALREADY_EXISTS, `The document ${quote(path)} already exists.`);
  }
  if (updateTime !== undefined && updateTime !== (before?.updateTime ?? EPOCH)) {
    throw new FirestoreError(
      status.FAILED_PRECONDITION,
      `The stored version of ${quote(path)} is not the required one, ${updateTime}.`,
    );
  }
}
