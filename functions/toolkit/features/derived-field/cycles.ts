import type { Problem } from '../../model/model-error.js';
import type { Model } from '../../model/model.js';
import type { Source } from '../../model/source.js';
import type { DerivedField } from './derived-field.js';

function inputsOf(model: Model, field: DerivedField): Source[] {
  if (field.value.kind === 'tally') return [field.value.from];
  return model.joinSites.filter(({ root }) => root === field).map(({ join }) => join.source);
}

/** Finds derived fields that feed each other. They write to sources, so they could trigger for ever. */
export function checkCycles(model: Model): Problem[] {
  const problems: Problem[] = [];
  const visited = new Set<DerivedField>();
  const visit = (trail: readonly DerivedField[], field: DerivedField): void => {
    if (trail.includes(field)) {
      const names = [...trail.slice(trail.indexOf(field)), field].map(model.nameOf);
      problems.push({
        code: 'trigger-cycle',
        declaration: model.nameOf(field),
        option: field.value.kind === 'tally' ? 'from' : 'join',
        problem: `it is part of a cycle of triggers (${names.join(' reads what is written by ')})`,
        fix: 'Keep one of these values in a view or a total, not in a derived field.',
      });
    }
    if (visited.has(field)) return;
    visited.add(field);
    const inputs = inputsOf(model, field);
    for (const next of model.all('derivedField')) {
      if (inputs.includes(next.host)) visit([...trail, field], next);
    }
  };
  for (const field of model.all('derivedField')) visit([], field);
  return problems;
}
