/** A function receives only the fields that its option `fields` names, so it must read no others. */
import { functionsOf } from '../../../functions/toolkit/features/total/total.js';
import type { Fields } from '../../../functions/toolkit/model/fields.js';
import type { Problem } from '../../../functions/toolkit/model/model-error.js';
import type { Declaration, Model } from '../../../functions/toolkit/model/model.js';
import type { Params } from '../../../functions/toolkit/model/path.js';
import type { Source } from '../../../functions/toolkit/model/source.js';
import { tryOnSamples } from './samples.js';

type Run = (record: Fields, params: Params) => unknown;

/** The function, given only the named fields of a sample. `onOther` is called for any other field that it reads. */
export function withNamedFields(
  source: Source,
  fields: readonly string[] | undefined,
  run: Run,
  onOther?: (name: string) => void,
): Run {
  if (!fields) return run;
  return (sample, params) => {
    const record = {};
    for (const name of source.shape.fields.keys()) {
      const enumerable = fields.includes(name);
      const get = (): unknown => (enumerable ? sample[name] : void onOther?.(name));
      Object.defineProperty(record, name, { enumerable, get });
    }
    return run(record, params);
  };
}

/** Reports the fields that a function reads on some sample record, but that `fields` leaves out. */
export function checkNamedFieldsRead(model: Model): Problem[] {
  const problems: Problem[] = [];
  const check = (
    of: Declaration,
    option: string,
    source: Source,
    fields: readonly string[] | undefined,
    runs: readonly Run[],
  ): void => {
    if (!fields) return;
    const others = new Set<string>();
    for (const run of runs) {
      tryOnSamples(
        source,
        withNamedFields(source, fields, run, (name) => others.add(name)),
      );
    }
    if (others.size === 0) return;
    problems.push({
      code: 'unknown-field',
      declaration: model.nameOf(of),
      option,
      problem: `a function reads "${[...others].join('", "')}", but receives only what the option fields names`,
      fix: 'Add that to fields.',
    });
  };
  for (const it of model.all('derivedField')) {
    const { value } = it;
    if (value.kind === 'tally') check(it, 'fields', value.from, value.fields, functionsOf(value));
  }
  for (const { root, name, join } of model.joinSites) {
    check(root, `join.${name}.fields`, join.source, join.fields, [join.value]);
  }
  return problems;
}
