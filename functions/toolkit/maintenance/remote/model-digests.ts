/** Tells whether the deployed model is the one that a command has loaded. */
import { digest } from '../../derive/digest.js';
import type { Declaration, Model } from '../../model/model.js';

/** The global variable in which `firebreak build` leaves the digests of the model's code. */
export const CODE_DIGESTS = 'firebreakCodeDigests';

type ByName = Readonly<Record<string, string>>;

/** Digests of each declaration, by name. */
export interface ModelDigests {
  /** Of its kind, its place and its fields. */
  readonly outline: ByName;
  /** Of its options and its code. Functions that Firebreak did not bundle have none. */
  readonly code?: ByName;
}

function outlineOf(it: Declaration): string {
  const place = 'pattern' in it ? [it.pattern.database, it.pattern.text] : [];
  const fields = it.kind === 'source' ? [...it.shape.fields.keys()] : [];
  return digest(JSON.stringify([it.kind, place, fields])).slice(0, 16);
}

/** The digests of a model. By default its code is that of the running bundle. */
export function digestsOf(
  model: Model,
  code: ByName | undefined = Reflect.get(globalThis, CODE_DIGESTS),
): ModelDigests {
  const outlines = Object.entries(model.declarations).map(([name, it]) => [name, outlineOf(it)]);
  return { outline: Object.fromEntries(outlines), code };
}

/** The names of the declarations that only one model has, or that the two have in different forms. */
export function differingNames(first: ModelDigests, second: ModelDigests): string[] {
  const names = new Set([...Object.keys(first.outline), ...Object.keys(second.outline)]);
  const hasOtherCode = (name: string): boolean =>
    first.code !== undefined && second.code !== undefined && first.code[name] !== second.code[name];
  return [...names].filter((it) => first.outline[it] !== second.outline[it] || hasOtherCode(it));
}
