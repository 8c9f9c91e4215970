/** Finds the fields that no schema declares and that look like PII, by their name or their text. */
import { isData } from '../../functions/toolkit/derive/values.js';
import type { Shape } from '../../functions/toolkit/model/shape.js';
import { findPii, type PiiKind } from '../../functions/toolkit/privacy/redact/index.js';

/** `name` is for a field that is named like PII. The others are what `redact` finds in its text. */
export type PiiHint = 'name' | PiiKind;

const PII_NAME = new RegExp(
  `(^| )(${[
    'e ?mail|(tele)?phone|tel|mobile|fax',
    '(first|last|full|given|family|middle|maiden|real) ?name|surname',
    'address|street|post(al)? ?code|zip ?code',
    'birth ?(day|date)?|dob|ssn|social security|passport|(tax|national) ?id|drivers? licen[cs]e',
    'iban|credit ?card|card ?(number|no)|cvv|cvc|account ?number|ip|password',
  ].join('|')})(e?s)?( |$)`,
);
/** A key is users' text too. One of this form is taken to be a field's name, and may be shown. */
const FIELD_NAME = /^[A-Za-z_][A-Za-z_-]{0,39}\d{0,2}$/;

function isNamedLikePii(key: string): boolean {
  const words = key.replace(/([a-z])([A-Z])/g, '$1 $2').replace(/[_\d-]+/g, ' ');
  return FIELD_NAME.test(key) && PII_NAME.test(words.toLowerCase());
}

function optionsOf(shape: Shape): Shape[] {
  if (shape.privacy) return [shape];
  return shape.kind === 'union' ? shape.options.flatMap(optionsOf) : [shape];
}

function childrenOf(value: unknown): [key: string | undefined, value: unknown][] {
  if (Array.isArray(value)) return value.map((child) => [undefined, child]);
  return isData(value) ? Object.entries(value) : [];
}

class Search {
  readonly found = new Map<string, Set<PiiHint>>();

  private add(names: readonly string[], sign: PiiHint): void {
    const field = names.join('.');
    this.found.set(field, (this.found.get(field) ?? new Set<PiiHint>()).add(sign));
  }

  private read(names: readonly string[], text: unknown): void {
    if (typeof text === 'string') for (const { kind } of findPii(text)) this.add(names, kind);
  }

  /** Inside an undeclared field, a key may be data: it is shown only if it is named like PII. */
  private undeclared(
    parents: readonly string[],
    key: string | undefined,
    value: unknown,
    nested: boolean,
  ): void {
    const piiName = key !== undefined && isNamedLikePii(key);
    const shown = key !== undefined && (piiName || (!nested && FIELD_NAME.test(key)));
    const names = [...parents, shown ? key : '*'];
    const empty = value === null || value === '' || typeof value === 'boolean';
    if (piiName && !empty) this.add(names, 'name');
    this.read(names, key);
    this.read(names, value);
    for (const child of childrenOf(value)) this.undeclared(names, ...child, true);
  }

  declared(names: readonly string[], shapes: readonly Shape[], value: unknown): void {
    const options = shapes.flatMap(optionsOf);
    if (options.some(({ privacy }) => privacy)) return;
    const opaque = options.some(({ kind }) => kind === 'any');
    for (const [key, child] of childrenOf(value)) {
      const fields = options.flatMap((it) =>
        it.kind === 'object' && key !== undefined ? (it.fields.get(key) ?? []) : [],
      );
      const elements = options.flatMap((it) =>
        it.kind === 'map' ? it.value : it.kind === 'list' ? it.element : [],
      );
      if (fields.length > 0) this.declared([...names, key as string], fields, child);
      else if (elements.length > 0) this.declared([...names, '*'], elements, child);
      else this.undeclared(names, key, child, opaque);
    }
  }
}

/** The suspect fields of a decoded record, by dotted name, with `*` for an index or a user's key. */
export function suspectsIn(
  shape: Shape,
  record: unknown,
): ReadonlyMap<string, ReadonlySet<PiiHint>> {
  const search = new Search();
  search.declared([], [shape], record);
  return search.found;
}
