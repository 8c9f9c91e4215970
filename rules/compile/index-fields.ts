import { WHOLE_VALUE } from '../../functions/toolkit/grants/field-path.js';
import type { Index } from '../../functions/toolkit/model/source.js';

export interface IndexField {
  readonly path: readonly string[];
  readonly mode: 'ASCENDING' | 'DESCENDING' | 'CONTAINS';
}

/** Reads `name`, `-name` and `name[]`. Dots lead into nested objects. */
export function indexFields(index: Index): IndexField[] {
  return index.map((text) => ({
    path: text === WHOLE_VALUE ? [text] : text.replace(/^-|\[\]$/g, '').split('.'),
    mode: text.endsWith('[]') ? 'CONTAINS' : text.startsWith('-') ? 'DESCENDING' : 'ASCENDING',
  }));
}
