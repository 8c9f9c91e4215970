/** A record's `.catchall()`. Rules have no loops, so the first few undeclared fields are checked in turn. */
import type { Shape } from '../../../functions/toolkit/model/shape.js';
import type { Site } from '../admitted.js';
import { and, or, renderLines } from '../expression.js';
import { declare } from './helpers.js';
import { fits } from './schema.js';

const MAX_CHECKED = 10;

/** Declares `undeclared_fit(data, names)`, which checks the fields with these names against `each`. */
export function catchallFunctions(each: Shape, site: Site): string[] {
  site.defer(`catchall, past the first ${MAX_CHECKED} undeclared fields`);
  const checks = Array.from({ length: MAX_CHECKED }, (_, index) =>
    or(`names.size() <= ${index}`, `fits_catchall(data[names[${index}]])`),
  );
  return [
    declare('fits_catchall(value)', renderLines(fits(each, 'value', site.child('*')), '  ')),
    declare('undeclared_fit(data, names)', renderLines(and(...checks), '  ')),
  ];
}
