/** Turns an exported Firestore value into what its field takes. */
import type { Shape } from '../../../functions/toolkit/model/shape.js';
import type { Store } from '../../../functions/toolkit/stores/store.js';
import type { Exported } from './exported.js';

/** Makes the database's own values. Realtime Database has none. */
export type MakeNative = Store['revive'];

function dateOf({ seconds, nanoseconds }: { seconds: number; nanoseconds: number }): Date {
  return new Date(seconds * 1000 + Math.floor(nanoseconds / 1e6));
}

function nativeOf(exported: Exported, makeNative: MakeNative): unknown {
  if (exported.kind === 'bytes') return exported.value;
  const native = makeNative?.(exported.kind, exported.value);
  return native ?? (exported.kind === 'date' ? dateOf(exported.value) : exported.value);
}

/**
 * The value for a field of this shape, or undefined if the field does not take such a value. Where
 * the schema names no type, only a form that can be nothing else is converted.
 */
export function valueFor(
  shape: Shape | undefined,
  exported: Exported,
  makeNative: MakeNative,
): unknown {
  if (shape?.kind === exported.kind) return nativeOf(exported, makeNative);
  if (!exported.marked) return undefined;
  if (!shape || shape.kind === 'any') return nativeOf(exported, makeNative);
  if (shape.kind === 'list' && exported.kind === 'vector') return exported.value;
  if (shape.kind !== 'string') return undefined;
  if (exported.kind === 'reference') return exported.value;
  return exported.kind === 'date' ? dateOf(exported.value).toISOString() : undefined;
}
